# Behnamian and Asgari: HHA against ICA, scaled to minutes on two cores.
# Run it with `shoptune compare`.
# Size: 96 instances with three seeds.
# Test: Wilcoxon's, with Holm's correction over all pairs, at 5%.
version: 1
solvers:
  - hha
  - ica
  # The best of six settings on other instances, so that the baseline is calibrated as HHA's defaults are.
  - {name: small ica, solver: ica, parameters: {countries: 5}}
instances: {generate: {kind: dupmsp, count: 3, seed: 1}}
run_budget: {work: 100000 * n}
repeats: 3
