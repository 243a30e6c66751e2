version: 1
solver: pso
problem: hybrid-flow-shop
parameters:
  popsize: 30
  local_search: q-learning
  local_steps: 5
  alpha: 0.1
  gamma: 0.8
  epsilon: 0.2
  encoding: orders
  own_rate: 0.4073
  swarm_rate: 0.8619
  move_rate: 0.9981
source:
  study: rival-pso-tune-pso.yaml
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
