solver: hha
train: {generate: {kind: dupmsp, jobs: [8, 20], machines: [3], factories: [1], count: 3, seed: 1}}
test: {generate: {kind: dupmsp, jobs: [8, 20], machines: [3], factories: [1], count: 2, seed: 2}}
test_repeats: 2
run_budget: {work: 3 * n * n * n}
max_runs: 80
classes: {small: n <= 10, large: n > 10}
parameters: {tries: [2, 20], tries_per_job: 100, scale: [1000, 1001]}
