# Zhao et al. (2022): SLHH against SLHH*, which never restarts, on the paper's files.
# Run it with `shoptune compare --instance-dir FOLDER`, where FOLDER holds Hatami's files in small/ and large/.
# Size: the first two files of each size with 100 or 200 jobs, which are 108, with one seed. The published share of wins, 66%,
# shows four times in five on 75 instances that are not tied. Runs are as long as 20 minutes on two cores allow.
# Test: Wilcoxon's, as in the paper, at 5%.
version: 1
solvers:
  - {name: SLHH, solver: slhh}
  - {name: SLHH*, solver: slhh, parameters: {restart: false}}
instances: ["large/I_[12]00_*_[12].txt"]
as: dabfsp-flowtime
run_budget: {cpu_ms: n * m * f} # a fifth of the paper's
repeats: 1
group_by: [n]
