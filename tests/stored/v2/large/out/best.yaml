version: 1
solver: external
parameters:
  x: 5
source:
  study: study.yaml
  command: "sh ../target {instance} {seed} {x} 1"
  strategy: search
  seed: 1
  runs: 10
  complete: true
  holds: the winner
  shoptune: "0.1.0"
