# Behnamian and Asgari: HHA against iterated greedy, at equal CPU time.
# Run it with `shoptune compare`.
# Size: 48 instances of 25 to 200 jobs, with one seed.
# Test: Wilcoxon's, of the two calibrated solvers, with Holm's correction over all pairs, at 5%.
version: 1
solvers:
  - {name: HHA, solver: hha}
  - {name: calibrated HHA, config: ../../../results/rival-hha-tune-hha/best.yaml}
  - {name: calibrated IG, config: ../../../results/rival-hha-tune-ig/best.yaml}
instances: {generate: {kind: dupmsp, groups: large, count: 2, seed: 12}}
run_budget: {cpu_ms: n}
repeats: 1
group_by: [n]
