# Gholami and Sun (2023): the makespan as processing times change, at the paper's protocol.
# Run it with `shoptune compare`.
version: 1
solvers:
  - {name: published small, config: ../../cmcs-small.yaml}
  - {name: published large, config: ../../cmcs-large.yaml}
instances:
  - {generate: {kind: dhfsp-mt, jobs: [10], machines: [2], factories: [3], count: 1, seed: 3}}
  - {generate: {kind: dhfsp-mt, jobs: [50], machines: [5], factories: [4], count: 1, seed: 3}}
run_budget: {cpu_ms: 150 * n * m}
repeats: 5
sensitivity: [-20, -10, 10, 20]
