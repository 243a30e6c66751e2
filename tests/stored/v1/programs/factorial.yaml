command: ./target {instance} {seed} {x} {y}
strategy: factorial
train: {names: [a, b, c]}
test: {names: [t, u, v, w]}
test_repeats: 2
max_runs: 108
parameters:
  x: {values: [0, 2, 3, 5], default: 5}
  y: {values: [0, 1, 4], default: 4}
