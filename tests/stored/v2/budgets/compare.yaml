solvers: [hha, ica]
instances: {generate: {kind: dupmsp, jobs: [12], machines: [2], factories: [2], count: 3, seed: 1}}
run_budget: {work: [500, 5000]}
repeats: 2
sensitivity: [20]
