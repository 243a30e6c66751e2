version: 1
solver: ig
problem: hybrid-flow-shop
parameters:
  d: 9
  temperature: 0.4
  local_search: true
  neighbour: true
  placement: least-added
source:
  study: rival-pso-tune-ig.yaml
  strategy: search
  seed: 1
  run_budget: "0.08 * n * m * f ms of CPU time"
  tuned_for:
    jobs: [40.0, 100.0]
    cpu_ms: [12.8, 384.0]
  runs: 249
  complete: true
  holds: the winner
  shoptune: "0.1.0"
