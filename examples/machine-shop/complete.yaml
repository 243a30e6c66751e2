# An invented machine shop that makes gearboxes and their spare parts. docs/machine-shop.md copies this to plant.yaml.
version: 1
problem: job-shop
unit: minutes

work_centres:
  Saw: 1
  Turning: [Lathe 1, Lathe 2, Lathe 3]
  Milling: [Mill 1, Mill 2]
  Furnace: 1
  Grinder: 1
  Assembly: [Bench 1, Bench 2]
  Test stand: 1
wait_steps: [Cooling]
unbroken: [Furnace]

resources: {Operators: 5, Setters: 1, Fitters: [Fitter A, Fitter B]}
needs: {Turning: Operators, Milling: Operators, Grinder: Operators, Assembly: Fitters, Test stand: Fitter A}
setups: {table: changeovers.csv, machines: [Turning, Milling], crew: Setters}

shifts:
  - {days: Mon-Fri, from: "06:00", to: "22:00"} # the machines
  - {days: Mon-Fri, from: "06:00", to: "14:00", resources: {Operators: 5, Fitter A: 1}}
  - {days: Mon-Fri, from: "14:00", to: "22:00", resources: {Operators: 3, Fitter B: 1}}

columns:
  job: Order
  parent: Parent order
  step: Op
  work_centre: Work centre
  time: Run (min/pc)
  fixed_time: Setup (min)
  quantity: Qty
  family: Material
  due: Due
  done: Status
decimals: 0 # whole minutes
objective: [weighted-tardiness, makespan]

timezone: Europe/Berlin
start: "06:00" # on the date in the order file's name, or of --start
due_time: "16:00" # when the lorry leaves
