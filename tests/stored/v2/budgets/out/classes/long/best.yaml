version: 1
solver: hha
problem: parallel-machines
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
    work: [5000.0, 5000.0]
  runs: 15
  complete: true
  holds: the winner
  verdict: "The winner beats the default by 40.23% on the test set. Gain 40.23% (95% confidence interval 19.03% to 55.88%, p = 0.0295). Mean cost 215.5 against 360 (2 runs of each configuration on 2 test instances)."
  shoptune: "0.1.0"
