# A small job shop with every rule.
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
  - name: Shaft
    family: steel
    due: 60
    operations:
      - {name: 10 Turning, times: {Lathe 1: 20}, needs: {Operators: 1}}
  - name: Bush
    family: brass
    due: 120
    weight: 1.5
    operations:
      - {name: 10 Turning, times: {Lathe 1: 40, Lathe 2: 40}, needs: {Operators: 1}}
      - {name: 20 Deburring, times: {Bench: 20}, first_part: 0.5}
  - name: Gearbox
    family: steel
    due: 330
    after: [Shaft]
    operations:
      - {name: 10 Turning, times: {Lathe 1: 60, Lathe 2: 70}, needs: {Operators: 1}}
      - {name: 20 Hardening, times: {Furnace: 120}, min_wait: 30, max_wait: 90, unbroken: true}
      - name: 30 Finishing
        modes:
          - {machine: Lathe 1, time: 45, needs: {Ann: 1}}
          - {machine: Lathe 1, time: 50, needs: {Operators: 2}}
          - {machine: Lathe 2, time: 55}
      - {name: 40 Assembly, times: {Bench: 30}, needs: {Ann: 1}, after: [{job: Bush, min_wait: 10}]}
  - name: Nut
    family: bronze
    release: 30
    due: 200
    operations:
      - {name: 10 Turning, times: {Lathe 2: 25}, needs: {Ann: 1}}
      - {name: 20 Turning, times: {Lathe 2: 35}, needs: {Ann: 1}, family: brass}
