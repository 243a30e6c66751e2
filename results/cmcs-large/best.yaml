version: 1
solver: cmcs
problem: hybrid-flow-shop
parameters:
  matrices: deterministic
  start: qlc
  succ_lbc: qlc
  succ_qlc: coc
  succ_coc: lbc
  fail_lbc: lbc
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
  qlc_alpha: 0.5
  qlc_gamma: 0.5
  qlc_epsilon: 0.1
  coc_iterations: 0.1
  coc_extreme_rate: 0.5
source:
  study: cmcs-large.yaml
  strategy: factorial
  seed: 1
  run_budget: 100 * n * n * m operations of work
  runs: 16452
  complete: true
  verdict: On the test set there is no significant difference between the winner and the default. Gain -0.01% (95% confidence interval -0.53% to 0.50%, p = 0.9541). Mean cost 84.65 against 84.46 (144 runs of each configuration on 48 test instance(s)).
  shoptune: 0.1.0
