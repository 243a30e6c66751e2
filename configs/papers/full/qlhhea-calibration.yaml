# Zhang et al. (2023): the 256-point calibration of QLHHEA, at the paper's protocol.
# Run it with `shoptune tune`.
version: 1
solver: qlhhea
train: {generate: {kind: dabfsp-makespan, jobs: [100], count: 10, seed: 1}}
strategy: factorial
repeats: 10
run_budget: {cpu_ms: 60 * n * m}
parameters:
  popsize: [10, 30, 60, 90]
  phi: [0.1, 0.2, 0.3, 0.4]
  lambda: [0.1, 0.3, 0.5, 0.7]
  gamma: [0.3, 0.5, 0.7, 0.9]
initial: [{name: published, parameters: {popsize: 30, phi: 0.2, lambda: 0.5, gamma: 0.7}}]
