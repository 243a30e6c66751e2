version: 1
solver: external
parameters:
  x: 1.996
  pick: min
source:
  study: cost
  strategy: search
  seed: 1
  runs: 60
  complete: true
  holds: the winner
  verdict: "The winner beats the default by 97.94% on the test set. Gain 97.94% (95% confidence interval 97.61% to 98.22%, p < 0.0001). Mean cost 1.100 against 53.10 (8 runs of each configuration on 4 test instances)."
  shoptune: "0.1.0"
