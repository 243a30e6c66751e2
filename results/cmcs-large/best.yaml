version: 1
solver: cmcs
problem: hybrid-flow-shop
parameters:
  matrices: deterministic
  start: lbc
  succ_lbc: qlc
  succ_qlc: coc
  succ_coc: lbc
  fail_lbc: coc
  fail_qlc: coc
  fail_coc: qlc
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
  verdict: "On the test set there is no significant difference between the winner and the default, so you may as well keep the default. Gain 0.09% (95% confidence interval -0.31% to 0.49%, p = 0.6388). Mean cost 86.26 against 86.31 (144 runs of each configuration on 48 test instances)."
  shoptune: "0.1.0"
