# Gholami and Sun (2023): CMCS against iterated greedy, at equal CPU time.
# Run it with `shoptune compare`.
# Size: one instance of each of the paper's 45 large sizes, with one seed.
# Test: Wilcoxon's, of the two calibrated solvers, with Holm's correction over all pairs, at 5%.
version: 1
solvers:
  - {name: CMCS, solver: cmcs}
  - {name: calibrated CMCS, config: ../../../results/rival-cmcs-tune-cmcs/best.yaml}
  - {name: calibrated IG, config: ../../../results/rival-cmcs-tune-ig/best.yaml}
instances: {generate: {kind: dhfsp-mt, groups: large, count: 1, seed: 12}}
run_budget: {cpu_ms: 0.4 * n * m}
repeats: 1
group_by: [n]
