problem: parallel-machines
unit: minutes
factories: [{name: East, machines: [Press A]}, {name: West, machines: [Press B]}]
transport: [[0, 4], [4, 0]]
setups: {table: setups.csv}
columns: {job: Order, family: Family, origin: Site}
