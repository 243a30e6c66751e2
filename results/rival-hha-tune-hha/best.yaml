version: 1
solver: hha
problem: parallel-machines
parameters:
  scale: 100000000.0
  tries: 45
  tries_per_job: 10.0
source:
  study: rival-hha-tune-hha.yaml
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
