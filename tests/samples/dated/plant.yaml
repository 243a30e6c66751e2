problem: hybrid-flow-shop
unit: minutes
stages: [Cut, Paint]
factories: [{name: Main, machines: [[Laser, Saw], 1]}]
columns: {job: Order, item: Item, quantity: Qty, due: Due, release: Ready, priority: Prio, done: Done, running_on: On, remaining: Left}
routing: {table: routing.csv, machine: Step, time: Run, family: Colour}
setups: {default: 15, machines: Paint}
priorities: {1: 3, 2: 1.5}
speeds: {Saw: 0.8}
timezone: Europe/Berlin
start: 2027-03-26 12:00
due_time: "16:00"
shifts: [{days: Mon-Fri, from: "06:00", to: "14:00", breaks: [10:00-10:15]}]
holidays: [2027-03-29 to 2027-03-30]
maintenance: [{machines: Laser, from: 2027-03-31 06:00, to: "08:00"}]
machine_states: [{machine: Laser, free: 20, family: red}]
