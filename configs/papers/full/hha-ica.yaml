# Behnamian and Asgari: HHA against ICA, at the paper's protocol.
# Run it with `shoptune compare`.
version: 1
solvers: [hha, ica]
instances: {generate: {kind: dupmsp, count: 1, seed: 1}}
run_budget: {cpu_ms: 100 * n} # the paper states no budget
repeats: 10
