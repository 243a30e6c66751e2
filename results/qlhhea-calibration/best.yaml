version: 1
solver: qlhhea
problem: assembly-flow-shop
parameters:
  popsize: 30
  phi: 0.3
  lambda: 0.7
  gamma: 0.3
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
  run_budget: "32000 * n * m operations of work"
  tuned_for:
    jobs: [100.0, 100.0]
    work: [16000000.0, 16000000.0]
  runs: 4096
  complete: true
  holds: the winner
  verdict: "On the test set there is no significant difference between the winner and the default, so you may as well keep the default. Gain 0.12% (95% confidence interval -0.03% to 0.27%, p = 0.1182). Mean cost 1489.6 against 1491.7 (96 runs of each configuration on 32 test instances)."
  shoptune: "0.1.0"
