solvers: [qlhhea, {name: small, solver: qlhhea, parameters: {popsize: 2}}]
instances: [test]
run_budget: {work: 3000}
repeats: 3
sensitivity: [10]
