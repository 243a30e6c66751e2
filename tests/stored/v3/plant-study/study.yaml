solver: auto
train: {generate: {kind: plant, jobs: [12], machines: [2], factories: [1], count: 4, seed: 1, plant: {tightness: 0.8, shifts: always}}}
test: {generate: {kind: plant, jobs: [12], machines: [2], factories: [1], count: 4, seed: 2, plant: {tightness: 0.8, shifts: always}}}
run_budget: {work: [10000, 20000]}
test_repeats: 1
strategy: factorial
repeats: 3
parameters: {hot: [0.01, 0.1, 300, 3000]}
