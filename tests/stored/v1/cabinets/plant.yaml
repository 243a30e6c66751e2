# An invented maker of steel cabinets, with two sites.
version: 1
problem: hybrid-flow-shop
unit: minutes
stages: [Cut, Bend, Weld, Paint, Pack]
factories:
  - {name: Riverside, machines: [2, 2, 5, 3, 1]}
  - {name: Hilltop, machines: [1, 2, 4, 2, 1]}
columns:
  job: Order
  sizes: {Weld: Welding bays}
blank: skip # galvanised orders are not painted
