# Zhang et al. (2023): QLHHEA against its variants v1 to v6, on the paper's files.
# Run it with `shoptune compare --instance-dir FOLDER`, where FOLDER holds Hatami's files in small/ and large/.
# Size: the first two files of each size with 100 or 200 jobs, which are 108, with two seeds.
# Test: Wilcoxon's, of each variant against QLHHEA, with Holm's correction over all pairs, at 5%.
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
  - {name: strict descent, solver: qlhhea, parameters: {acceptance: shorter}}
instances: ["large/I_[12]00_*_[12].txt"]
as: dabfsp-makespan
run_budget: {work: 50000 * n * m}
repeats: 2
group_by: [f, n]
