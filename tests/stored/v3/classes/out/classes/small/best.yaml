version: 1
solver: hha
problem: parallel-machines
parameters:
  scale: 1000.0
  tries: 2
  tries_per_job: 100.0
source:
  study: study.yaml
  strategy: race
  seed: 1
  run_budget: "3 * n * n * n operations of work"
  tuned_for:
    jobs: [8.0, 8.0]
    work: [1536.0, 1536.0]
  runs: 20
  complete: true
  holds: the winner
  verdict: "The winner is the default, so there is no significant difference to test for: keep the default. Mean cost 175.8 (4 runs of each configuration on 2 test instances). The default is the winner for all classes together."
  shoptune: "0.1.0"
