# Designs `auto` for job shops. It starts from crates/solvers/designs/job-shop.best.yaml, which only a significantly better winner replaces.
version: 1
solver: auto
train:
  - generate: {kind: job-shop, jobs: [25, 40], machines: [10], count: 3, seed: 121,
               plant: {tightness: 0.6}}
  - generate: {kind: job-shop, jobs: [30], machines: [8, 12], count: 3, seed: 122,
               plant: {tightness: 0.6, shifts: always, late_staff: 1, changeover_ratio: 0, setters: 0}}
  - generate: {kind: job-shop, jobs: [30], machines: [8, 12], count: 3, seed: 123,
               plant: {objective: [makespan], shifts: always, late_staff: 1, max_waits: 0.25, no_waits: 0.1}}
  - generate: {kind: job-shop, jobs: [25, 40], machines: [10], count: 3, seed: 124,
               plant: {objective: [makespan], style: bare, operators: 0.5, min_waits: 0.2, max_waits: 0.15, parts: 0.3}}
  - generate: {kind: job-shop, jobs: [25, 40], machines: [10], count: 3, seed: 125,
               plant: {objective: [total-flowtime], style: bare, workers: 0.5, releases: 0.4}}
  - generate: {kind: job-shop, jobs: [30, 60], machines: [10], count: 3, seed: 126,
               plant: {objective: [weighted-tardiness], style: bare, tightness: 0.6, changeover_ratio: 1, shifts: two}}
  - generate: {kind: job-shop, jobs: [80, 160], machines: [16], count: 3, seed: 127,
               plant: {tightness: 0.5}}
test:
  - generate: {kind: job-shop, jobs: [25, 40], machines: [10], count: 3, seed: 221,
               plant: {tightness: 0.6}}
  - generate: {kind: job-shop, jobs: [30], machines: [8, 12], count: 3, seed: 222,
               plant: {tightness: 0.6, shifts: always, late_staff: 1, changeover_ratio: 0, setters: 0}}
  - generate: {kind: job-shop, jobs: [30], machines: [8, 12], count: 3, seed: 223,
               plant: {objective: [makespan], shifts: always, late_staff: 1, max_waits: 0.25, no_waits: 0.1}}
  - generate: {kind: job-shop, jobs: [25, 40], machines: [10], count: 3, seed: 224,
               plant: {objective: [makespan], style: bare, operators: 0.5, min_waits: 0.2, max_waits: 0.15, parts: 0.3}}
  - generate: {kind: job-shop, jobs: [25, 40], machines: [10], count: 3, seed: 225,
               plant: {objective: [total-flowtime], style: bare, workers: 0.5, releases: 0.4}}
  - generate: {kind: job-shop, jobs: [30, 60], machines: [10], count: 3, seed: 226,
               plant: {objective: [weighted-tardiness], style: bare, tightness: 0.6, changeover_ratio: 1, shifts: two}}
  - generate: {kind: job-shop, jobs: [80, 160], machines: [16], count: 3, seed: 227,
               plant: {tightness: 0.5}}
strategy: search
run_budget: {work: 1.5e7}
max_runs: 1600
test_repeats: 2
parameters:
  # After a failure the components take turns in a ring. After a success each may stay, or go on.
  succ_shift: [critical, shift]
  succ_critical: [reassign, critical]
  succ_reassign: [late, reassign]
  succ_late: [reinsert, late]
  succ_reinsert: [batches, reinsert]
  succ_batches: [tabu, batches]
  # Whether rebuilding has a place in the ring.
  fail_batches: [tabu, rebuild]
  succ_rebuild: rebuild
  fail_rebuild: tabu
  # The components.
  dispatch_effort: {}
  coarse_effort: {}
  coarse_share: {}
  coarse_hot: {}
  coarse_cooling: {}
  hot: {}
  cooling: {}
  changeover_aversion: {}
  slowness_aversion: {}
  trust: {}
  thrift: {}
  haste: {}
  smoothing: {}
  softness: {}
  blur: {}
  adapt: {}
  reach: {}
  leap: {}
  swaps: {}
  between: {}
  fills_gaps: {}
