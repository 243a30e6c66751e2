# Behnamian and Asgari: HHA against ICA, scaled to minutes on two cores.
# Run it with `shoptune compare`.
version: 1
solvers: [hha, ica]
instances: {generate: {kind: dupmsp, count: 3, seed: 1}}
run_budget: {work: 100000 * n}
repeats: 3
