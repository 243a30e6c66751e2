# Designs `auto` for flow shops without assembly: matrices of both kinds, and every setting. The winner is permutation.best.yaml.
version: 1
solver: auto
train:
  - generate: {kind: bfsp, jobs: [35, 50], machines: [5, 10], factories: [1], count: 6, seed: 101}
  - generate: {kind: dpfsp, jobs: [40, 60], machines: [10], factories: [2, 5], count: 6, seed: 101}
test:
  - generate: {kind: bfsp, jobs: [35, 50], machines: [5, 10], factories: [1], count: 3, seed: 102}
  - generate: {kind: dpfsp, jobs: [40, 60], machines: [10], factories: [2, 5], count: 3, seed: 102}
strategy: search
run_budget: {cpu_ms: 50}
max_runs: 2400
test_repeats: 2
initial:
  - {name: untuned, config: untuned.yaml}
  - {name: annealing alone, config: untuned.yaml, parameters: {matrices: deterministic, start: anneal, succ_anneal: anneal, fail_anneal: anneal}}
