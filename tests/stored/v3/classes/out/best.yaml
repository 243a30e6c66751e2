version: 1
solver: hha
problem: parallel-machines
parameters:
  scale: 1000.0
  tries: 2
  tries_per_job: 100.0
classes:
  - name: small
    when: "n <= 10"
    parameters:
      scale: 1000.0
      tries: 2
      tries_per_job: 100.0
  - name: large
    when: "n > 10"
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
    jobs: [8.0, 20.0]
    work: [1536.0, 24000.0]
  runs: 40
  complete: true
  holds: the winner
  verdict: "On the test set there is no significant difference between the winner and the default. The winner leads, but chance often gives as much, so a gain is not proven. best.yaml holds the winner. Gain 0.70% (95% confidence interval -11.33% to 11.44%, p = 0.8568). Mean cost 258 against 255 (8 runs of each configuration on 4 test instances). The default is hha's built-in configuration, with the study's tries_per_job = 100."
  shoptune: "0.1.0"
