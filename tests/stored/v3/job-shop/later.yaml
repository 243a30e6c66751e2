# The orders at 90: finished steps have left, Nut is gone, and Cover is new.
problem: job-shop
unit: minutes
start: 2027-03-22T06:00[Europe/Berlin]
objective: [weighted-tardiness, makespan]
machines: [Lathe 1, Lathe 2, Furnace, Bench]
resources: {Operators: 2, Ann: 1, Setters: 1}
family_setups:
  families: [steel, brass, bronze]
  between:
    - [[0, 10, 15], [10, 0, 5], [null, 5, 0]]
    - [[0, 10, 15], [10, 0, 5], [20, 5, 0]]
    - [[0, 0, 0], [0, 0, 0], [0, 0, 0]]
    - [[0, 0, 0], [0, 0, 0], [0, 0, 0]]
changeover_crews: [{needs: {Setters: 1}, machines: [Lathe 1, Lathe 2]}]
closed:
  - {from: 240, to: 270}
  - {from: 100, to: 130, resources: [Ann]}
  - {from: 180, to: 240, resources: [Operators], present: 1}
jobs:
  - name: Gearbox
    family: steel
    due: 330
    operations:
      - {name: 20 Hardening, times: {Furnace: 120}, min_wait: 30, max_wait: 90, unbroken: true}
      - name: 30 Finishing
        modes:
          - {machine: Lathe 1, time: 45, needs: {Ann: 1}}
          - {machine: Lathe 1, time: 50, needs: {Operators: 2}}
          - {machine: Lathe 2, time: 55}
      - {name: 40 Assembly, times: {Bench: 30}, needs: {Ann: 1}}
  - {name: Cover, family: steel, due: 150, operations: [{times: {Bench: 10}, needs: {Ann: 1}}]}
