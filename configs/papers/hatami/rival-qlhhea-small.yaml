# Zhang et al. (2023): QLHHEA against iterated greedy, at equal CPU time.
# Run it with `shoptune compare --instance-dir FOLDER`, where FOLDER holds Hatami's files in small/ and large/.
# Size: all 900 small files, with one seed.
# Test: Wilcoxon's, of the two calibrated solvers, with Holm's correction over all pairs, at 5%.
version: 1
solvers:
  - {name: QLHHEA, solver: qlhhea}
  - {name: calibrated QLHHEA, config: ../../../results/rival-qlhhea-tune-qlhhea/best.yaml}
  - {name: calibrated IG, config: ../../../results/rival-qlhhea-tune-ig/best.yaml}
instances: [small]
as: dabfsp-makespan
run_budget: {cpu_ms: 0.1 * n * m}
repeats: 1
group_by: [n]
