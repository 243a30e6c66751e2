version: 1
solver: cmcs
problem: hybrid-flow-shop
parameters:
  matrices: deterministic
  start: coc
  succ_lbc: qlc
  succ_qlc: coc
  succ_coc: lbc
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
  qlc_alpha: 0.5
  qlc_gamma: 0.5
  qlc_epsilon: 0.1
  coc_iterations: 0.1
  coc_extreme_rate: 0.5
source:
  study: cmcs-small.yaml
  strategy: factorial
  seed: 1
  run_budget: 2000 * n * m operations of work
  runs: 32904
  complete: true
  verdict: On the test set there is no significant difference between the winner and the default. Gain 0.12% (95% confidence interval -0.11% to 0.36%, p = 0.2928). Mean cost 28.95 against 29.00 (144 runs of each configuration on 48 test instance(s)).
  shoptune: 0.1.0
