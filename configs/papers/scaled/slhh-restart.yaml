# Zhao et al. (2022): SLHH against SLHH*, which never restarts, scaled to minutes on two cores.
# Run it with `shoptune compare`.
version: 1
solvers:
  - {name: SLHH, solver: slhh}
  - {name: SLHH*, solver: slhh, parameters: {restart: false}}
instances: {generate: {kind: dabfsp-flowtime, jobs: [30, 50], machines: [5, 10], factories: [4], products: [10, 15], count: 112, seed: 5}}
run_budget: {work: 20000 * n * n * m}
repeats: 1
