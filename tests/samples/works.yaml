problem: hybrid-flow-shop
unit: minutes
objective: [weighted-tardiness, setup-time]
stages: [Sawing, Baking]
factories:
  - {name: north, machines: [2, 1], machine_names: [Saw 1, Saw 2, Oven]}
family_setups:
  families: [red, blue]
  between: [[[0, 5], [9, 0]]]
  first: [[1, 1]]
closed:
  - {from: 20, to: 30}
  - {from: 40, to: 44, machines: [Oven]}
machine_states:
  - {machine: Saw 2, free: 3, family: blue}
jobs:
  - {name: A, family: red, due: 20, weight: 2, times: [{Saw 1: 4, Saw 2: 6}, 5]}
  - {name: B, family: blue, release: 2, due: 25, weight: 1.5, times: [{Saw 2: 7}, 6]}
  - {name: C, family: red, due: 12, times: [8, 4], done: {stages: 1, end: 2}}
  - {name: D, family: blue, due: 60, times: [5, null], pinned: [{machine: Saw 1, start: 18}]}
