# Designs `auto` for per-factory assembly and total flowtime. The winner is crates/solvers/designs/factory-flowtime.best.yaml.
version: 1
solver: auto
train:
  - generate: {kind: factory-flowtime, jobs: [40, 60], machines: [5, 10], factories: [2, 4], products: [12, 20], count: 6, seed: 101}
test:
  - generate: {kind: factory-flowtime, jobs: [40, 60], machines: [5, 10], factories: [2, 4], products: [12, 20], count: 3, seed: 102}
strategy: search
run_budget: {cpu_ms: 70}
max_runs: 1800
test_repeats: 1
parameters:
  matrices: probabilistic
  # What follows a failed sweep, and how long rebuilding goes on.
  fail_anneal_anneal: {min: 0.0001, max: 1, log: true}
  fail_anneal_insert: {min: 0.0001, max: 1, log: true}
  fail_anneal_swap: {min: 0.0001, max: 1, log: true}
  fail_anneal_rebuild: {min: 0.0001, max: 1, log: true}
  fail_anneal_kick: {min: 0.0001, max: 1, log: true}
  fail_anneal_restore: {min: 0.0001, max: 1, log: true}
  succ_rebuild_anneal: {min: 0.001, max: 1, log: true}
  fail_rebuild_anneal: {min: 0.001, max: 1, log: true}
  succ_rebuild_rebuild: 0.1
  fail_rebuild_rebuild: 0.1
  # Everything else leads back to annealing.
  succ_anneal_anneal: 1
  succ_insert_anneal: 1
  fail_insert_anneal: 1
  succ_swap_anneal: 1
  fail_swap_anneal: 1
  succ_kick_anneal: 1
  fail_kick_anneal: 1
  succ_restore_anneal: 1
  fail_restore_anneal: 1
  # The components.
  hot: {}
  cooling: {}
  between: {}
  reach: {}
  anneal_length: {}
  anneal_swaps: {}
  rebuild_size: {}
