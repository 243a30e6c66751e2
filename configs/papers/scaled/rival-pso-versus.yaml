# Zhu et al. (2024): PSO_QL against iterated greedy, at equal CPU time.
# Run it with `shoptune compare`.
# Size: one instance of each of the paper's 60 sizes, with one seed.
# Test: Wilcoxon's, of the two calibrated solvers, with Holm's correction over all pairs, at 5%.
version: 1
solvers:
  - {name: PSO_QL, solver: pso, parameters: {local_search: q-learning, encoding: orders}}
  - {name: calibrated PSO_QL, config: ../../../results/rival-pso-tune-pso/best.yaml}
  - {name: calibrated IG, config: ../../../results/rival-pso-tune-ig/best.yaml}
instances: {generate: {kind: dhfsp, count: 1, seed: 12}}
run_budget: {cpu_ms: 0.08 * n * m * f}
repeats: 1
group_by: [n]
