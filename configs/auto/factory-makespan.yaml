# Designs `auto` for per-factory assembly and makespan. The winner is crates/solvers/designs/factory-makespan.best.yaml.
version: 1
solver: auto
train:
  - generate: {kind: dabfsp-makespan, jobs: [60, 100], machines: [5, 10], factories: [3, 6], products: [20, 30], count: 4, seed: 101}
test:
  - generate: {kind: dabfsp-makespan, jobs: [60, 100], machines: [5, 10], factories: [3, 6], products: [20, 30], count: 2, seed: 102}
strategy: search
run_budget: {cpu_ms: 400}
max_runs: 600
test_repeats: 1
parameters:
  matrices: probabilistic
  # What follows a failed sweep, and how long rebuilding goes on.
  fail_anneal_anneal: 1
  fail_anneal_insert: 0
  fail_anneal_swap: 0.001
  fail_anneal_rebuild: {min: 0.0001, max: 1, log: true}
  # Kicks and returns to the best tie with annealing in runs this short, and lose in longer ones.
  fail_anneal_kick: 0
  fail_anneal_restore: 0
  succ_rebuild_anneal: 0.1
  fail_rebuild_anneal: 0.1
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
  hot: {min: 0.08, max: 0.8, log: true}
  cooling: {min: 0.03, max: 0.5, log: true}
  between: {}
  reach: 0.15
  anneal_length: 5
  anneal_swaps: {}
  rebuild_size: 4
  slack_weight: {}
  imbalance: {}
