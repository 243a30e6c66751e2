# A flow plant with rules.
problem: hybrid-flow-shop
stages: [Coating, Baking]
factories: [{machines: [2, 1], machine_names: [Booth 1, Booth 2, Oven]}]
resources: {Painters: 1}
jobs:
  - name: Door
    operations:
      - {times: 10, needs: {Painters: 1}}
      - {times: 8, min_wait: 2, max_wait: 6}
  - name: Lid
    operations:
      - modes: [{machine: Booth 1, time: 6, needs: {Painters: 1}}, {machine: Booth 1, time: 14}]
      - null
  - {name: Box, after: [Lid], times: [{Booth 2: 3}, 4]}
