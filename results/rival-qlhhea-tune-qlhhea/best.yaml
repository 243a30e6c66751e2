version: 1
solver: qlhhea
problem: assembly-flow-shop
parameters:
  popsize: 19
  phi: 0.0
  lambda: 0.0
  gamma: 0.4549
  epsilon_start: 0.15
  epsilon_end: 0.01
  reward: paper
  acceptance: makespan
  product_speedup: true
  job_speedup: true
  constructive: true
  blocking_decoder: true
  q_learning: true
source:
  study: rival-qlhhea-tune-qlhhea.yaml
  strategy: search
  seed: 1
  run_budget: "0.1 * n * m ms of CPU time"
  tuned_for:
    jobs: [100.0, 100.0]
    cpu_ms: [50.0, 200.0]
  runs: 247
  complete: true
  holds: the winner
  shoptune: "0.1.0"
