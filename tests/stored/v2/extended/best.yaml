version: 1
solver: external
parameters:
  x: 3
  "y": 4
source:
  study: search.yaml
  command: "sh target {instance} {seed} {x} {y}"
  strategy: search
  seed: 1
  runs: 106
  complete: true
  holds: the winner
  verdict: "The winner beats the default by 44.72% on the test set. Gain 44.72% (95% confidence interval 43.17% to 46.23%, p < 0.0001). Mean cost 111.1 against 201 (8 runs of each configuration on 4 test instances)."
  shoptune: "0.1.0"
