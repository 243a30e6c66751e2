# Designs `auto` for central assembly and makespan: matrices of both kinds, and every setting. The winner is central-makespan.best.yaml.
version: 1
solver: auto
train:
  - generate: {kind: dapfsp-makespan, jobs: [24, 50], machines: [5, 10], factories: [1, 2], products: [6, 15], count: 6, seed: 101}
test:
  - generate: {kind: dapfsp-makespan, jobs: [24, 50], machines: [5, 10], factories: [1, 2], products: [6, 15], count: 3, seed: 102}
strategy: search
run_budget: {cpu_ms: 50}
max_runs: 2400
test_repeats: 2
initial:
  - {name: untuned, config: untuned.yaml}
  - {name: annealing alone, config: untuned.yaml, parameters: {matrices: deterministic, start: anneal, succ_anneal: anneal, fail_anneal: anneal}}
