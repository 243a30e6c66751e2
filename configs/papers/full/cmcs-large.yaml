# Gholami and Sun (2023): every CMCS configuration on large instances, at the paper's protocol.
# Run it with `shoptune tune`.
version: 1
solver: cmcs
train: {generate: {kind: dhfsp-mt, groups: large, count: 10, seed: 1}}
per_group: 5
test: {generate: {kind: dhfsp-mt, groups: large, count: 10, seed: 2}}
strategy: factorial
pool: [lbc, qlc, coc]
run_budget: {cpu_ms: 200 * n * m}
test_budget: {cpu_ms: 150 * n * m}
test_repeats: 5
initial:
  - {name: published small, config: ../../cmcs-small.yaml}
  - {name: published large, config: ../../cmcs-large.yaml}
parameters:
  lbc_machine_iterations: 200
  lbc_weight_iterations: 200
