version: 1
solver: qlhhea
problem: assembly-flow-shop
parameters:
  popsize: 30
  phi: 0.1
  lambda: 0.5
  gamma: 0.5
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
  study: qlhhea-calibration.yaml
  strategy: factorial
  seed: 1
  run_budget: "32000 * n * m operations of work"
  tuned_for:
    jobs: [100.0, 100.0]
    work: [16000000.0, 16000000.0]
  runs: 4096
  complete: true
  holds: the winner
  verdict: "On the test set there is no significant difference between the winner and the default. The winner led in training but not here, so a gain is not proven. best.yaml holds the winner. Gain -0.05% (95% confidence interval -0.17% to 0.08%, p = 0.4493). Mean cost 1487 against 1486.4 (96 runs of each configuration on 32 test instances). The default is qlhhea's built-in configuration."
  shoptune: "0.1.0"
