# An invented dye works.
problem: hybrid-flow-shop
unit: minutes
stages: [Dye, Dry]
factories: [{name: Mill, machines: [[Vat 1, Vat 2], [Tenter]]}]
columns: {job: Lot, family: Shade, due: Ship by}
setups: {table: rinses.csv, machines: Dye}
timezone: Europe/Lisbon
start: "07:00"
shifts: [{days: Mon-Fri, from: "07:00", to: "15:00", breaks: ["11:00-11:30"]}]
