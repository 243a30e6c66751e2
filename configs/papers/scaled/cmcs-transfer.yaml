# Gholami and Sun (2023): does their chain for small instances lose because it keeps each factory's number of jobs?
# Run it with `shoptune compare`.
# Size: the 120 instances of cmcs-winner.yaml, with one seed.
# Test: Wilcoxon's, with Holm's correction over all pairs, at 5%.
version: 1
solvers:
  - {name: published small, config: ../../cmcs-small.yaml}
  - {name: with transfers, config: ../../cmcs-small.yaml, parameters: {lbc_transfer_rate: 0.33}}
  - {name: published large, config: ../../cmcs-large.yaml, parameters: {lbc_machine_iterations: 100, lbc_weight_iterations: 100}}
instances: {generate: {kind: dhfsp-mt, groups: small, count: 10, seed: 2}}
run_budget: {work: 24000 * n * m * m * f}
repeats: 1
