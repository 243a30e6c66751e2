# Designs the tabu search of `auto` for job shops in which only machines and routes bind the makespan. It shares its design file with
# job-shop.yaml and tunes other settings, so build again after either has changed that file.
version: 1
solver: auto
train:
  - generate: {kind: job-shop, jobs: [15, 20], machines: [15], count: 3, seed: 131,
               plant: {style: taillard}}
  - generate: {kind: job-shop, jobs: [15], machines: [10, 15], count: 3, seed: 132,
               plant: {style: hurink}}
  - generate: {kind: job-shop, jobs: [15, 20], machines: [12], count: 3, seed: 133,
               plant: {style: brandimarte, steps: 12}}
  - generate: {kind: job-shop, jobs: [15], machines: [8, 10], count: 3, seed: 134,
               plant: {style: dauzere-paulli, steps: 15}}
test:
  - generate: {kind: job-shop, jobs: [15, 20], machines: [15], count: 3, seed: 231,
               plant: {style: taillard}}
  - generate: {kind: job-shop, jobs: [15], machines: [10, 15], count: 3, seed: 232,
               plant: {style: hurink}}
  - generate: {kind: job-shop, jobs: [15, 20], machines: [12], count: 3, seed: 233,
               plant: {style: brandimarte, steps: 12}}
  - generate: {kind: job-shop, jobs: [15], machines: [8, 10], count: 3, seed: 234,
               plant: {style: dauzere-paulli, steps: 15}}
strategy: search
run_budget: {work: 3e7}
max_runs: 500
test_repeats: 1
parameters:
  tabu_tenure: {}
  tabu_return: {}
  tabu_steps: {}
  tabu_thrift: {}
  elites: {}
  spread: {}
