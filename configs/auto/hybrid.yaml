# Designs `auto` for hybrid flow shops: matrices of both kinds, and every setting. The winner is hybrid.best.yaml.
version: 1
solver: auto
train:
  - generate: {kind: dhfsp-mt, jobs: [20, 50], stages: [5], factories: [2, 3], count: 6, seed: 101}
  - generate: {kind: dhfsp, jobs: [30, 60], stages: [5, 8], factories: [1, 2], count: 6, seed: 101}
test:
  - generate: {kind: dhfsp-mt, jobs: [20, 50], stages: [5], factories: [2, 3], count: 3, seed: 102}
  - generate: {kind: dhfsp, jobs: [30, 60], stages: [5, 8], factories: [1, 2], count: 3, seed: 102}
strategy: search
run_budget: {cpu_ms: 50}
max_runs: 2400
test_repeats: 2
initial:
  - {name: untuned, config: untuned.yaml}
  - {name: annealing alone, config: untuned.yaml, parameters: {matrices: deterministic, start: anneal, succ_anneal: anneal, fail_anneal: anneal}}
