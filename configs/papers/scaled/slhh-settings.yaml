# Zhao et al. (2022): the settings of SLHH, scaled to minutes on two cores.
# Run it with `shoptune tune`.
# Size: 48 settings on 16 instances with two seeds, and then 32 test instances with two.
# Test: the verdict of the winner against the default on the test set, at 5%.
version: 1
solver: slhh
train: {generate: {kind: dabfsp-flowtime, jobs: [20, 30], machines: [5], factories: [2, 4], products: [5, 10], count: 2, seed: 1}}
test: {generate: {kind: dabfsp-flowtime, jobs: [20, 30], machines: [5], factories: [2, 4], products: [5, 10], count: 4, seed: 2}}
strategy: factorial
repeats: 2
test_repeats: 2
run_budget: {work: 50000 * n * n}
initial: [{name: published}]
