problem: hybrid-flow-shop
unit: minutes
factories:
  - {name: north, machines: [4, 2]}
  - {name: south, machines: [1, 1]}
jobs:
  - {name: J1, times: [2.5, 6], sizes: [2, 2]}
  - {name: J2, times: [3, null]}
