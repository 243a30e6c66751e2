# Designs `auto` for many jobs on parallel machines. The binary embeds the classes of crates/solvers/designs/parallel-large.best.yaml.
version: 1
solver: auto
train:
  - generate: {kind: upmsp, jobs: [100, 200], machines: [10, 20], count: 6, seed: 111}
  - generate: {kind: dupmsp, jobs: [100, 200], machines: [3], factories: [2, 5], count: 2, seed: 111}
test:
  - generate: {kind: upmsp, jobs: [100, 200], machines: [10, 20], count: 3, seed: 112}
  - generate: {kind: dupmsp, jobs: [100, 200], machines: [3], factories: [2, 5], count: 1, seed: 112}
classes:
  long-queues: n >= 80 & n >= 12 * m
  short-queues: n >= 80
strategy: search
run_budget: {cpu_ms: 3 * n}
max_runs: 1000
test_repeats: 2
parameters:
  links_share: {}
  links_heat: {}
  links_cooling: {}
  links_cap: {}
  links_imbalance: {}
  hot: {}
  cooling: {}
initial:
  - name: mostly cheap setups
    parameters: {links_share: 0.9, links_heat: 0.045, hot: 0.03}
