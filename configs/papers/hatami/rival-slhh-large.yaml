# Zhao et al. (2022): SLHH against iterated greedy, at equal CPU time.
# Run it with `shoptune compare --instance-dir FOLDER`, where FOLDER holds Hatami's files in small/ and large/.
# Size: the first two files of each size with 100 jobs, which are 54, with one seed.
# Test: Wilcoxon's, of the two calibrated solvers, with Holm's correction over all pairs, at 5%.
version: 1
solvers:
  - {name: SLHH, solver: slhh}
  - {name: calibrated SLHH, config: ../../../results/rival-slhh-tune-slhh/best.yaml}
  - {name: calibrated IG, config: ../../../results/rival-slhh-tune-ig/best.yaml}
instances: ["large/I_100_*_[12].txt"]
as: dabfsp-flowtime
run_budget: {cpu_ms: 0.05 * n * m * f}
repeats: 1
group_by: [n]
