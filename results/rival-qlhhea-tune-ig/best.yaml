version: 1
solver: ig
problem: assembly-flow-shop
parameters:
  d: 4
  temperature: 0.18695
  local_search: true
  neighbour: false
  placement: least-added
source:
  study: rival-qlhhea-tune-ig.yaml
  strategy: search
  seed: 1
  run_budget: "0.1 * n * m ms of CPU time"
  tuned_for:
    jobs: [100.0, 100.0]
    cpu_ms: [50.0, 200.0]
  runs: 249
  complete: true
  holds: the winner
  shoptune: "0.1.0"
