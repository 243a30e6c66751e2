version: 1
solver: auto
problem: assembly-flow-shop
parameters:
  matrices: deterministic
  start: insert
  succ_anneal: swap
  succ_insert: rebuild
  succ_swap: kick
  succ_rebuild: insert
  succ_kick: rebuild
  succ_restore: rebuild
  fail_anneal: swap
  fail_insert: restore
  fail_swap: rebuild
  fail_rebuild: anneal
  fail_kick: rebuild
  fail_restore: anneal
  hot: 3.0
  cooling: 0.01
  between: 0.26241
  reach: 1.0
  slack_weight: 0.2
  imbalance: 1.0
  smoothing: 0.2
  coarse_share: 0.6
  fine_heat: 0.5
  anneal_length: 39.027
  anneal_swaps: 0.66745
  insert_length: 0.1
  swap_length: 9.7296
  rebuild_size: 7
  kick_size: 1
source:
  study: factory-flowtime.yaml
  strategy: search
  seed: 1
  run_budget: 50 ms of CPU time
  runs: 2400
  complete: true
  verdict: The winner beats the default by 0.15% on the test set. Gain 0.15% (95% confidence interval 0.10% to 0.21%, p < 0.0001). Mean cost 17408.3 against 17438.4 (96 runs of each configuration on 48 test instance(s)).
  shoptune: 0.1.0
