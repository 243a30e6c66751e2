# Designs `auto` for parallel machines: matrices of both kinds, and every setting. The winner is parallel.best.yaml.
version: 1
solver: auto
train:
  - generate: {kind: dupmsp, jobs: [50, 100], machines: [4], factories: [2, 4], count: 6, seed: 101}
  - generate: {kind: dupmsp, jobs: [50, 100], machines: [10, 20], factories: [1], count: 6, seed: 101}
test:
  - generate: {kind: dupmsp, jobs: [50, 100], machines: [4], factories: [2, 4], count: 3, seed: 102}
  - generate: {kind: dupmsp, jobs: [50, 100], machines: [10, 20], factories: [1], count: 3, seed: 102}
strategy: search
run_budget: {cpu_ms: 50}
max_runs: 2400
test_repeats: 2
initial:
  - {name: untuned, config: untuned.yaml}
  - {name: annealing alone, config: untuned.yaml, parameters: {matrices: deterministic, start: anneal, succ_anneal: anneal, fail_anneal: anneal}}
