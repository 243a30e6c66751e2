version: 1
solver: cmcs
problem: hybrid-flow-shop
parameters:
  matrices: deterministic
  start: lbc
  succ_lbc: lbc
  succ_qlc: lbc
  succ_coc: qlc
  fail_lbc: qlc
  fail_qlc: coc
  fail_coc: qlc
  impact_decay: 0.5
  lbc_iterations: 10.0
  lbc_block_iterations: 2
  lbc_machine_iterations: 100
  lbc_weight_iterations: 100
  lbc_extreme_rate: 0.6666666666666666
  lbc_multiple_rate: 0.3333333333333333
  qlc_episodes: 10.0
  qlc_timestamp: 10
  qlc_reward: shifted
  qlc_alpha: 0.5
  qlc_gamma: 0.5
  qlc_epsilon: 0.1
  coc_iterations: 10.0
  coc_extreme_rate: 0.5
source:
  study: cmcs-small.yaml
  strategy: race
  seed: 1
  run_budget: "24000 * n * m * m * f operations of work"
  tuned_for:
    jobs: [10.0, 10.0]
    work: [1920000.0, 24000000.0]
  runs: 3600
  complete: true
  holds: the winner
  shoptune: "0.1.0"
