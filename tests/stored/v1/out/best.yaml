version: 1
solver: qlhhea
problem: assembly-flow-shop
parameters:
  popsize: 2
  phi: 0.2
  lambda: 0.5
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
  study: study.yaml
  strategy: race
  seed: 1
  run_budget: 3000 operations of work
  runs: 40
  complete: true
  verdict: On the test set there is no significant difference between the winner and the default. Gain 13.55% (95% confidence interval -65.80% to 92.90%, p = 0.2749). Mean cost 427.0 against 494.1 (20 runs of each configuration on 2 test instance(s)).
  shoptune: 0.1.0
