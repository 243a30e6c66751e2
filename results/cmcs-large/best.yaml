version: 1
solver: cmcs
problem: hybrid-flow-shop
parameters:
  matrices: deterministic
  start: qlc
  succ_lbc: coc
  succ_qlc: lbc
  succ_coc: coc
  fail_lbc: coc
  fail_qlc: coc
  fail_coc: coc
  impact_decay: 0.5
  lbc_iterations: 0.1
  lbc_block_iterations: 1
  lbc_machine_iterations: 6
  lbc_weight_iterations: 6
  lbc_extreme_rate: 0.6666666666666666
  lbc_multiple_rate: 0.3333333333333333
  qlc_episodes: 1.5
  qlc_timestamp: 10
  qlc_reward: shifted
  qlc_alpha: 0.5
  qlc_gamma: 0.5
  qlc_epsilon: 0.1
  coc_iterations: 0.1
  coc_extreme_rate: 0.5
source:
  study: cmcs-large.yaml
  strategy: factorial
  seed: 1
  run_budget: "100 * n * n * m operations of work"
  tuned_for:
    jobs: [20.0, 50.0]
    work: [80000.0, 2000000.0]
  runs: 16452
  complete: true
  holds: the winner
  verdict: "The winner beats the default by 0.96% on the test set. Gain 0.96% (95% confidence interval 0.53% to 1.39%, p < 0.0001). Mean cost 83.66 against 84.22 (144 runs of each configuration on 48 test instances). The default is the paper's chain for large instances (Gholami and Sun 2023), with 6 values that the study fixes."
  shoptune: "0.1.0"
