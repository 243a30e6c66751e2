# Designs `auto` for large flow shops without assembly. The binary embeds the classes of crates/solvers/designs/permutation-large.best.yaml.
version: 1
solver: auto
train:
  - generate: {kind: bfsp, jobs: [70, 150, 400], machines: [5, 20], factories: [1], count: 2, seed: 111}
  - generate: {kind: dpfsp, jobs: [70, 150, 400], machines: [10, 20], factories: [1], count: 2, seed: 111}
  - generate: {kind: dpfsp, jobs: [70, 150], machines: [10], factories: [2, 5], count: 2, seed: 111}
test:
  - generate: {kind: bfsp, jobs: [70, 150, 400], machines: [5, 20], factories: [1], count: 1, seed: 112}
  - generate: {kind: dpfsp, jobs: [70, 150, 400], machines: [10, 20], factories: [1], count: 1, seed: 112}
  - generate: {kind: dpfsp, jobs: [70, 150], machines: [10], factories: [2, 5], count: 1, seed: 112}
classes:
  blocking-short: n >= 60 & blocking & ms < 0.1 * n * m
  blocking: n >= 60 & blocking
  one-line: n >= 60 & f == 1
  several-lines: n >= 60
strategy: search
run_budget: {cpu_ms: [0.05 * n * m, 0.25 * n * m]}
max_runs: 1400
test_repeats: 2
parameters:
  construction: {}
  beam_share: {}
  ties: {}
  hot: {}
  cooling: {}
  between: {}
  anneal_length: {}
  fail_anneal_rebuild: {min: 0.0001, max: 1, log: true}
  fail_anneal_kick: {min: 0.0001, max: 1, log: true}
  fail_anneal_restore: {min: 0.0001, max: 1, log: true}
initial:
  - name: beam search, then cold annealing
    parameters: {construction: beam, beam_share: 0.5, ties: idle-time, hot: 0.04, anneal_length: 0.5}
