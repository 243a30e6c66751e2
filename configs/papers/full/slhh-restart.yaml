# Zhao et al. (2022): SLHH against SLHH*, which never restarts, at the paper's protocol.
# Run it with `shoptune compare --instance-dir FOLDER`, where FOLDER holds Hatami's files in small/ and large/.
version: 1
solvers:
  - {name: SLHH, solver: slhh}
  - {name: SLHH*, solver: slhh, parameters: {restart: false}}
instances: [large]
as: dabfsp-flowtime
run_budget: {cpu_ms: 5 * n * m * f}
repeats: 5
