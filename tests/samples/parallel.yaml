problem: parallel-machines
factories: [{name: north, machines: 1}, {name: south, machines: 1}]
transport: [[0, 4], [3, 0]]
jobs:
  - {name: J1, origin: north, times: [11, 8]}
  - {name: J2, origin: south, times: [6, 15]}
setups: [[[2, 3], [5, 2]], [[0, 7], [2, 1]]]
