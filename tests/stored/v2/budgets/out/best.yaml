version: 1
solver: hha
problem: parallel-machines
parameters:
  scale: 1.0
  tries: 20
  tries_per_job: 1.0
classes:
  - name: short
    when: "ms < 0.01"
    parameters:
      scale: 1.0
      tries: 20
      tries_per_job: 1.0
  - name: long
    when: "ms >= 0.01"
    parameters:
      scale: 10000000.0
      tries: 20
      tries_per_job: 1.0
source:
  study: study.yaml
  strategy: race
  seed: 1
  run_budget: "500 operations of work; 5000 operations of work"
  tuned_for:
    jobs: [12.0, 12.0]
    work: [500.0, 5000.0]
  runs: 30
  complete: true
  holds: the winner
  verdict: "On the test set there is no significant difference between the winner and the default, so you may as well keep the default. Gain 0.00% (95% confidence interval 0.00% to 0.00%, p = 1.0000). Mean cost 295 against 295 (4 runs of each configuration on 2 test instances)."
  shoptune: "0.1.0"
