version: 1
solver: ig
problem: hybrid-flow-shop
parameters:
  d: 5
  temperature: 0.030053
  local_search: true
  neighbour: false
  placement: earliest-end
source:
  study: rival-cmcs-tune-ig.yaml
  strategy: search
  seed: 1
  run_budget: "0.4 * n * m ms of CPU time"
  tuned_for:
    jobs: [20.0, 100.0]
    cpu_ms: [16.0, 320.0]
  runs: 249
  complete: true
  holds: the winner
  shoptune: "0.1.0"
