# Gholami and Sun (2023): does the Q-learning of QLC help? The paper has no such study. Each chain runs QLC alone.
# Run it with `shoptune compare`.
# Size: 96 instances under two budgets, with two seeds.
# Test: Wilcoxon's, with Holm's correction over all pairs, at 5%.
version: 1
solvers:
  - name: shifted reward
    solver: cmcs
    parameters: {start: qlc, succ_qlc: qlc, fail_qlc: qlc}
  - name: literal reward
    solver: cmcs
    parameters: {start: qlc, succ_qlc: qlc, fail_qlc: qlc, qlc_reward: literal}
  - name: no learning
    solver: cmcs
    parameters: {start: qlc, succ_qlc: qlc, fail_qlc: qlc, qlc_alpha: 0}
instances: {generate: {kind: dhfsp-mt, jobs: [50, 100], machines: [5, 8], factories: [2, 4], count: 12, seed: 5}}
run_budget: {work: [2000 * n * m, 20000 * n * m]}
repeats: 2
