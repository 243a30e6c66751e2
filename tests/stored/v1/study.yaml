# Stored in format 1. Never make `out` anew: every release must open it as it is.
version: 1
solver: qlhhea
train: [train]
test: [test]
strategy: race
run_budget: {work: 3000}
max_runs: 40
parameters: {popsize: [2, 10], gamma: [0.3, 0.9]}
