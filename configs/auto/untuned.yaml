# Where the design studies start: every component equally likely, and settings chosen by eye.
version: 1
solver: auto
parameters:
  matrices: uniform
  start: anneal
  hot: 0.1
  cooling: 0.1
  between: 0.5
  reach: 0.3
  slack_weight: 0.2
  imbalance: 1
  smoothing: 0.2
  coarse_share: 0.6
  fine_heat: 0.5
  polish_share: 0.4
  polish_heat: 5
  softness: 0.1
  anneal_length: 5
  anneal_swaps: 0.4
  insert_length: 1
  swap_length: 1
  rebuild_size: 4
  kick_size: 2
