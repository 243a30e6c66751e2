# Gholami and Sun (2023): every CMCS configuration on large instances, scaled to minutes on two cores.
# Run it with `shoptune tune`.
# Size: 1,371 chains on 12 instances, and then 48 test instances with three seeds.
# Test: the verdict of the winner against the default on the test set, at 5%.
version: 1
solver: cmcs
train: {generate: {kind: dhfsp-mt, jobs: [20, 50], machines: [2, 5, 8], factories: [2, 4], count: 1, seed: 1}}
test: {generate: {kind: dhfsp-mt, jobs: [20, 50], machines: [2, 5, 8], factories: [2, 4], count: 4, seed: 2}}
strategy: factorial
pool: [lbc, qlc, coc]
run_budget: {work: 100 * n * n * m}
test_repeats: 3
initial:
  - {name: published small, config: ../../cmcs-small.yaml}
  - {name: published large, config: ../../cmcs-large.yaml}
# Fewer iterations per call, so that a short run still makes dozens of calls.
parameters:
  lbc_iterations: 0.1
  lbc_block_iterations: 1
  lbc_machine_iterations: 6
  lbc_weight_iterations: 6
  qlc_episodes: 1.5
  coc_iterations: 0.1
