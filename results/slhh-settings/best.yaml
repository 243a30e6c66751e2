version: 1
solver: slhh
problem: assembly-flow-shop
parameters:
  d: 12
  acceptance: 1.0
  restart: false
  selection: self-learning
  construction: hhnra
  llh1: true
  llh2: true
  llh3: true
  llh4: true
  llh5: true
  llh6: true
  llh7: true
source:
  study: slhh-settings.yaml
  strategy: factorial
  seed: 1
  run_budget: "50000 * n * n operations of work"
  tuned_for:
    jobs: [20.0, 30.0]
    work: [20000000.0, 45000000.0]
  runs: 1536
  complete: true
  holds: the winner
  verdict: "On the test set there is no significant difference between the winner and the default. The winner led in training but not here, so a gain is not proven. best.yaml holds the winner. Gain -0.05% (95% confidence interval -0.23% to 0.14%, p = 0.6060). Mean cost 5639.7 against 5636.8 (64 runs of each configuration on 32 test instances). The default is slhh's built-in configuration."
  shoptune: "0.1.0"
