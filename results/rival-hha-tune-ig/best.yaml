version: 1
solver: ig
problem: parallel-machines
parameters:
  d: 16
  temperature: 0.23085
  local_search: true
  neighbour: true
  placement: least-added
source:
  study: rival-hha-tune-ig.yaml
  strategy: search
  seed: 1
  run_budget: n ms of CPU time
  tuned_for:
    jobs: [25.0, 200.0]
    cpu_ms: [25.0, 200.0]
  runs: 247
  complete: true
  holds: the winner
  shoptune: "0.1.0"
