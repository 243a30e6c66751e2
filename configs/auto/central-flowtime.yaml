# Designs `auto` for central assembly and total flowtime: matrices of both kinds, and every setting. The winner is central-flowtime.best.yaml.
version: 1
solver: auto
train:
  - generate: {kind: dabfsp-flowtime, jobs: [30, 60], machines: [5], factories: [2, 4], products: [8, 20], count: 6, seed: 101}
  - generate: {kind: dapfsp-flowtime, jobs: [30, 60], machines: [5], factories: [2, 4], products: [8, 20], count: 6, seed: 101}
test:
  - generate: {kind: dabfsp-flowtime, jobs: [30, 60], machines: [5], factories: [2, 4], products: [8, 20], count: 3, seed: 102}
  - generate: {kind: dapfsp-flowtime, jobs: [30, 60], machines: [5], factories: [2, 4], products: [8, 20], count: 3, seed: 102}
strategy: search
run_budget: {cpu_ms: 50}
max_runs: 2400
test_repeats: 2
initial:
  - {name: untuned, config: untuned.yaml}
  - {name: annealing alone, config: untuned.yaml, parameters: {matrices: deterministic, start: anneal, succ_anneal: anneal, fail_anneal: anneal}}
