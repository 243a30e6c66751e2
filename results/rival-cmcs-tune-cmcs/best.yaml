version: 1
solver: cmcs
problem: hybrid-flow-shop
parameters:
  matrices: deterministic
  start: lbc
  succ_lbc: qlc
  succ_qlc: lbc
  succ_coc: lbc
  fail_lbc: coc
  fail_qlc: coc
  fail_coc: qlc
  impact_decay: 0.5
  lbc_iterations: 0.37278
  lbc_block_iterations: 10
  lbc_machine_iterations: 3
  lbc_weight_iterations: 6
  lbc_extreme_rate: 0.6666666666666666
  lbc_multiple_rate: 0.3333333333333333
  lbc_transfer_rate: 0.0
  qlc_episodes: 10.0
  qlc_timestamp: 10
  qlc_reward: shifted
  qlc_alpha: 0.5
  qlc_gamma: 0.5
  qlc_epsilon: 0.1
  coc_iterations: 10.0
  coc_extreme_rate: 0.5
source:
  study: rival-cmcs-tune-cmcs.yaml
  strategy: search
  seed: 1
  run_budget: "0.4 * n * m ms of CPU time"
  tuned_for:
    jobs: [20.0, 100.0]
    cpu_ms: [16.0, 320.0]
  runs: 249
  complete: true
  holds: the winner
  shoptune: "0.1.0"
