version: 1
solver: hha
problem: parallel-machines
parameters:
  scale: 1.0
  tries: 20
  tries_per_job: 1.0
source:
  study: study.yaml
  strategy: race
  seed: 1
  run_budget: "500 operations of work; 5000 operations of work"
  tuned_for:
    jobs: [12.0, 12.0]
    work: [500.0, 500.0]
  runs: 15
  complete: true
  holds: the winner
  verdict: "The winner is the default, so there is no significant difference to test for: keep the default. Mean cost 360 (2 runs of each configuration on 2 test instances)."
  shoptune: "0.1.0"
