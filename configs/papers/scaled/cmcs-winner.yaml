# Gholami and Sun (2023): the published chains against the winner of cmcs-small.yaml, on other instances.
# Run it with `shoptune compare`.
# Size: 120 instances with two seeds.
# Test: Wilcoxon's, with Holm's correction over all pairs, at 5%.
version: 1
solvers:
  - {name: published small, config: ../../cmcs-small.yaml}
  - {name: published large, config: ../../cmcs-large.yaml, parameters: {lbc_machine_iterations: 100, lbc_weight_iterations: 100}}
  - {name: our winner, config: ../../../results/cmcs-small/best.yaml}
instances: {generate: {kind: dhfsp-mt, groups: small, count: 10, seed: 2}}
run_budget: {work: 24000 * n * m * m * f}
repeats: 2
