# Zhang et al. (2023): QLHHEA against its variants v1 to v6, at the paper's protocol.
# Run it with `shoptune compare --instance-dir FOLDER`, where FOLDER holds Hatami's files in small/ and large/.
version: 1
solvers:
  - {name: QLHHEA, solver: qlhhea}
  - {name: v1, solver: qlhhea, parameters: {product_speedup: false}}
  - {name: v2, solver: qlhhea, parameters: {job_speedup: false}}
  - {name: v3, solver: qlhhea, parameters: {product_speedup: false, job_speedup: false}}
  - {name: v4, solver: qlhhea, parameters: {constructive: false}}
  - {name: v5, solver: qlhhea, parameters: {blocking_decoder: false}}
  - {name: v6, solver: qlhhea, parameters: {q_learning: false}}
instances: [large]
as: dabfsp-makespan
run_budget: {cpu_ms: [30 * n * m, 60 * n * m, 90 * n * m]}
repeats: 30
