# Zhang et al. (2023): the 256-point calibration of QLHHEA, scaled to minutes on two cores.
# Run it with `shoptune tune`.
# Size: 256 settings on 8 instances with two seeds. The paper calibrates on generated instances too.
# Test: the ANOVA on the 256 means, as in the paper, at 5%.
version: 1
solver: qlhhea
train: {generate: {kind: dabfsp-makespan, jobs: [100], machines: [5], factories: [4, 8], products: [30, 50], count: 2, seed: 1}}
test: {generate: {kind: dabfsp-makespan, jobs: [100], machines: [5], factories: [4, 8], products: [30, 50], count: 8, seed: 2}}
strategy: factorial
repeats: 2
test_repeats: 3
run_budget: {work: 32000 * n * m}
parameters:
  popsize: [10, 30, 60, 90]
  phi: [0.1, 0.2, 0.3, 0.4]
  lambda: [0.1, 0.3, 0.5, 0.7]
  gamma: [0.3, 0.5, 0.7, 0.9]
initial: [{name: published, parameters: {popsize: 30, phi: 0.2, lambda: 0.5, gamma: 0.7}}]
