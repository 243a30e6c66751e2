# Gholami and Sun (2023): the makespan as processing times change, scaled to minutes on two cores.
# Run it with `shoptune compare`.
# Size: 6 instances with five seeds. The result is the mean change, and has no test.
version: 1
solvers:
  - name: published small
    config: ../../cmcs-small.yaml
    parameters:
      {lbc_iterations: 0.1, lbc_block_iterations: 1, lbc_machine_iterations: 6, lbc_weight_iterations: 6, qlc_episodes: 1.5}
  - {name: published large, config: ../../cmcs-large.yaml, parameters: {lbc_iterations: 0.1, lbc_block_iterations: 1,
      lbc_machine_iterations: 6, lbc_weight_iterations: 6, qlc_episodes: 1.5, coc_iterations: 0.1}}
instances:
  - {generate: {kind: dhfsp-mt, jobs: [10], machines: [2], factories: [3], count: 3, seed: 3}}
  - {generate: {kind: dhfsp-mt, jobs: [50], machines: [5], factories: [4], count: 3, seed: 3}}
run_budget: {work: 6000 * n * m}
repeats: 5
sensitivity: [-20, -10, 10, 20]
