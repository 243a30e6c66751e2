# Zhao et al. (2022): SLHH against SLHH*, which never restarts, at the paper's protocol.
# Run it with `shoptune compare`.
version: 1
solvers:
  - {name: SLHH, solver: slhh}
  - {name: SLHH*, solver: slhh, parameters: {restart: false}}
instances: {generate: {kind: dabfsp-flowtime, groups: large, count: 10, seed: 3}}
run_budget: {cpu_ms: 5 * n * m * f}
repeats: 5
