version: 1
solver: slhh
problem: assembly-flow-shop
parameters:
  d: 17
  acceptance: 0.088177
  restart: true
  selection: self-learning
  construction: h1nra
  llh1: true
  llh2: true
  llh3: true
  llh4: false
  llh5: true
  llh6: true
  llh7: false
source:
  study: rival-slhh-tune-slhh.yaml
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
