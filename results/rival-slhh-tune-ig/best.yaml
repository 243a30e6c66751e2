version: 1
solver: ig
problem: assembly-flow-shop
parameters:
  d: 4
  temperature: 0.011745
  local_search: false
  neighbour: true
source:
  study: rival-slhh-tune-ig.yaml
  strategy: search
  seed: 1
  run_budget: "0.05 * n * m * f ms of CPU time"
  tuned_for:
    jobs: [100.0, 100.0]
    cpu_ms: [100.0, 400.0]
  runs: 200
  complete: true
  holds: the winner
  shoptune: "0.1.0"
