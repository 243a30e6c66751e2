# Zhao et al. (2022): the settings of SLHH, at the paper's protocol.
# Run it with `shoptune tune`.
version: 1
solver: slhh
train: {generate: {kind: dabfsp-flowtime, groups: large, count: 10, seed: 1}}
strategy: factorial
repeats: 5
run_budget: {cpu_ms: 5 * n * m * f}
initial: [{name: published}]
