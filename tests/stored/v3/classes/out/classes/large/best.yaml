version: 1
solver: hha
problem: parallel-machines
parameters:
  scale: 1000.0
  tries: 20
  tries_per_job: 100.0
source:
  study: study.yaml
  strategy: race
  seed: 1
  run_budget: "3 * n * n * n operations of work"
  tuned_for:
    jobs: [20.0, 20.0]
    work: [24000.0, 24000.0]
  runs: 20
  complete: true
  holds: the winner
  verdict: "On the test set there is no significant difference between the winner and the default. The winner leads, but chance often gives as much, so a gain is not proven. best.yaml holds the winner. Gain 5.00% (95% confidence interval -25.46% to 28.07%, p = 0.2568). Mean cost 322.8 against 340.2 (4 runs of each configuration on 2 test instances). The default is the winner for all classes together."
  shoptune: "0.1.0"
