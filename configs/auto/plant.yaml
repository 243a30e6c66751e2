# Designs `auto` for plants. It starts from crates/solvers/designs/plant.best.yaml, which only a significantly better winner replaces.
version: 1
solver: auto
train:
  - generate: {kind: plant, jobs: [40, 80], machines: [3, 5], factories: [1], count: 3, seed: 101,
               plant: {tightness: 0.6}}
  - generate: {kind: plant, jobs: [50, 100], machines: [3], factories: [1], count: 3, seed: 102,
               plant: {tightness: 0.7, changeover_ratio: 1.2, shifts: one}}
  - generate: {kind: plant, jobs: [60], machines: [2, 4], factories: [1], count: 3, seed: 103,
               plant: {tightness: 0.6, changeover_ratio: 0.15, eligibility: 0.5, shifts: always}}
  - generate: {kind: plant, jobs: [70], machines: [3], factories: [2], count: 3, seed: 104,
               plant: {tightness: 0.7}}
  - generate: {kind: plant, jobs: [50, 90], machines: [4], factories: [1], count: 3, seed: 105,
               plant: {objective: [total-flowtime]}}
  - generate: {kind: plant, jobs: [50, 90], machines: [3], factories: [1], count: 3, seed: 106,
               plant: {objective: [makespan]}}
  - generate: {kind: plant, jobs: [60, 90], machines: [3], factories: [1], count: 3, seed: 107,
               plant: {objective: [late-jobs], tightness: 0.6}}
test:
  - generate: {kind: plant, jobs: [40, 80], machines: [3, 5], factories: [1], count: 3, seed: 201,
               plant: {tightness: 0.6}}
  - generate: {kind: plant, jobs: [50, 100], machines: [3], factories: [1], count: 3, seed: 202,
               plant: {tightness: 0.7, changeover_ratio: 1.2, shifts: one}}
  - generate: {kind: plant, jobs: [60], machines: [2, 4], factories: [1], count: 3, seed: 203,
               plant: {tightness: 0.6, changeover_ratio: 0.15, eligibility: 0.5, shifts: always}}
  - generate: {kind: plant, jobs: [70], machines: [3], factories: [2], count: 3, seed: 204,
               plant: {tightness: 0.7}}
  - generate: {kind: plant, jobs: [50, 90], machines: [4], factories: [1], count: 3, seed: 205,
               plant: {objective: [total-flowtime]}}
  - generate: {kind: plant, jobs: [50, 90], machines: [3], factories: [1], count: 3, seed: 206,
               plant: {objective: [makespan]}}
  - generate: {kind: plant, jobs: [60, 90], machines: [3], factories: [1], count: 3, seed: 207,
               plant: {objective: [late-jobs], tightness: 0.6}}
strategy: search
run_budget: {cpu_ms: 250}
max_runs: 4000
test_repeats: 3
parameters:
  matrices: probabilistic
  # The five kinds of move take turns in a ring.
  succ_jobs_batches: 0.3
  succ_batches_machines: 0.3
  succ_machines_late: 0.3
  succ_late_critical: 0.3
  succ_critical_jobs: 0.3
  succ_rebuild_jobs: 1
  fail_jobs_batches: 0.3
  fail_batches_machines: 0.3
  fail_machines_late: 0.3
  fail_late_critical: 0.3
  fail_critical_jobs: 0.3
  fail_rebuild_jobs: 1
  # How long each stays after a failure, and how often rebuilding comes between.
  fail_jobs_jobs: {min: 0.01, max: 1, log: true}
  fail_batches_batches: {min: 0.01, max: 1, log: true}
  fail_machines_machines: {min: 0.01, max: 1, log: true}
  fail_late_late: {min: 0.01, max: 1, log: true}
  fail_critical_critical: {min: 0.01, max: 1, log: true}
  fail_critical_rebuild: {min: 0.01, max: 1, log: true}
  # The components.
  bottleneck_share: {}
  order_share: {}
  refine_share: {}
  alone_share: {}
  hot: {}
  cooling: {}
  order_hot: {}
  refine_hot: {}
  fine_hot: {}
  fine_cooling: {}
  changeover_aversion: {}
  slowness_aversion: {}
  habit: {}
  ramp: {}
  trust: {}
  thrift: {}
  reach: {}
  between: {}
  kinship: {}
  swaps: {}
  haste: {}
