command: sh target {instance} {seed} {x} {y}
strategy: search
train: {names: [a, b, c]}
test: {names: [t, u, v, w]}
test_repeats: 2
max_runs: 108
parameters:
  x: {type: integer, min: 0, max: 30, default: 9}
  y: {type: integer, min: 0, max: 30, default: 9}
