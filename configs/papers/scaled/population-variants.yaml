# Zhu et al. (2024): GA, PSO, DE and ABC with no, random and Q-learning local search, scaled to minutes on two cores.
# Run it with `shoptune compare`.
# Size: 48 instances with two seeds.
# Test: Wilcoxon's, with Holm's correction over all pairs, at 5%.
version: 1
solvers:
  - {name: GA, solver: ga, parameters: {local_search: none}}
  - {name: GA_LS, solver: ga, parameters: {local_search: random}}
  - {name: GA_QL, solver: ga, parameters: {local_search: q-learning}}
  - {name: PSO, solver: pso, parameters: {local_search: none}}
  - {name: PSO_LS, solver: pso, parameters: {local_search: random}}
  - {name: PSO_QL, solver: pso, parameters: {local_search: q-learning}}
  - {name: PSO on orders, solver: pso, parameters: {local_search: none, encoding: orders}}
  - {name: PSO_LS on orders, solver: pso, parameters: {local_search: random, encoding: orders}}
  - {name: PSO_QL on orders, solver: pso, parameters: {local_search: q-learning, encoding: orders}}
  - {name: DE, solver: de, parameters: {local_search: none}}
  - {name: DE_LS, solver: de, parameters: {local_search: random}}
  - {name: DE_QL, solver: de, parameters: {local_search: q-learning}}
  - {name: ABC, solver: abc, parameters: {local_search: none}}
  - {name: ABC_LS, solver: abc, parameters: {local_search: random}}
  - {name: ABC_QL, solver: abc, parameters: {local_search: q-learning}}
instances: {generate: {kind: dhfsp, jobs: [40, 80], machines: [2, 5, 8], factories: [2, 3, 4, 6], count: 2, seed: 1}}
run_budget: {work: 30000 * n * m}
repeats: 2
