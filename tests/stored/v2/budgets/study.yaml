solver: hha
train: {generate: {kind: dupmsp, jobs: [12], machines: [2], factories: [2], count: 3, seed: 1}}
test: {generate: {kind: dupmsp, jobs: [12], machines: [2], factories: [2], count: 2, seed: 2}}
run_budget: {work: [500, 5000]}
test_repeats: 1
classes: {short: ms < 0.01, long: ms >= 0.01}
strategy: race
max_runs: 60
parameters: {scale: [1, 1000, 10000000]}
