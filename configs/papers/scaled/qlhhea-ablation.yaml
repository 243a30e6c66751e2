# Zhang et al. (2023): QLHHEA against its variants v1 to v6, scaled to minutes on two cores.
# Run it with `shoptune compare`.
version: 1
solvers:
  - {name: QLHHEA, solver: qlhhea}
  - {name: v1, solver: qlhhea, parameters: {product_speedup: false}}
  - {name: v2, solver: qlhhea, parameters: {job_speedup: false}}
  - {name: v3, solver: qlhhea, parameters: {product_speedup: false, job_speedup: false}}
  - {name: v4, solver: qlhhea, parameters: {constructive: false}}
  - {name: v5, solver: qlhhea, parameters: {blocking_decoder: false}}
  - {name: v6, solver: qlhhea, parameters: {q_learning: false}}
  - {name: literal reward, solver: qlhhea, parameters: {reward: literal}}
  - {name: scale-free reward, solver: qlhhea, parameters: {reward: scale-free}}
instances: {generate: {kind: dabfsp-makespan, jobs: [100, 200], machines: [5, 10], factories: [4, 8], products: [30, 50], count: 6, seed: 3}}
run_budget: {work: 50000 * n * m}
repeats: 2
