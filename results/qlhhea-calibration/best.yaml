version: 1
solver: qlhhea
problem: assembly-flow-shop
parameters:
  popsize: 10
  phi: 0.4
  lambda: 0.7
  gamma: 0.7
  epsilon_start: 0.15
  epsilon_end: 0.01
  reward: paper
  product_speedup: true
  job_speedup: true
  constructive: true
  blocking_decoder: true
  q_learning: true
source:
  study: qlhhea-calibration.yaml
  strategy: factorial
  seed: 1
  run_budget: 32000 * n * m operations of work
  runs: 4096
  complete: true
  verdict: The winner beats the default by 0.46% on the test set. Gain 0.46% (95% confidence interval 0.25% to 0.67%, p < 0.0001). Mean cost 1492.5 against 1499.9 (96 runs of each configuration on 32 test instance(s)).
  shoptune: 0.1.0
