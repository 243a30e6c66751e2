# Behnamian and Asgari, Table 1: HHA and ICA against the optimum of the exact model.
# Run it with `shoptune compare`. It needs `shoptune` and `cbc` on the PATH.
# Size: 80 instances with the table's numbers of jobs, with one seed.
# Test: the mean distance from the optimum with its 95% interval, and Wilcoxon's with Holm's correction at 5%.
version: 1
solvers:
  - {name: exact model, command: "../solve-exactly.sh {instance}"}
  - hha
  - ica
instances: {generate: {kind: dupmsp, jobs: [2, 3, 5, 9], machines: [2, 3], factories: [2, 3], count: 5, seed: 3}}
run_budget: {work: 100000 * n}
repeats: 1
group_by: [n]
