# Gholami and Sun (2023): every CMCS configuration on small instances, scaled to minutes on two cores.
# Run it with `shoptune tune`. cmcs-winner.yaml then sets its winner against the published chains.
# Size: 3,600 runs. It has no test of its own.
version: 1
solver: cmcs
train: {generate: {kind: dhfsp-mt, jobs: [10], machines: [2, 5], factories: [2, 3, 4], count: 10, seed: 1}}
# The components keep the paper's iteration counts. That makes runs long, so the chains are raced, and only on the paper's
# instances of ten jobs: with five, nearly every chain finds the same makespan.
strategy: race
max_runs: 3600
pool: [lbc, qlc, coc]
run_budget: {work: 24000 * n * m * m * f} # about two dozen calls of the published chain
initial:
  - {name: published small, config: ../../cmcs-small.yaml}
  - {name: published large, config: ../../cmcs-large.yaml}
parameters:
  lbc_machine_iterations: 100
  lbc_weight_iterations: 100
