# Designs `auto` for per-factory assembly and total flowtime: matrices of both kinds, and every setting. The winner is factory-flowtime.best.yaml.
version: 1
solver: auto
train:
  - generate: {kind: factory-flowtime, jobs: [40, 60], machines: [5, 10], factories: [2, 4], products: [12, 20], count: 6, seed: 101}
test:
  - generate: {kind: factory-flowtime, jobs: [40, 60], machines: [5, 10], factories: [2, 4], products: [12, 20], count: 3, seed: 102}
strategy: search
run_budget: {cpu_ms: 50}
max_runs: 2400
test_repeats: 2
initial:
  - {name: untuned, config: untuned.yaml}
  - {name: annealing alone, config: untuned.yaml, parameters: {matrices: deterministic, start: anneal, succ_anneal: anneal, fail_anneal: anneal}}
