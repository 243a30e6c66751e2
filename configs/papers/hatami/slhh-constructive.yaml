# Zhao et al. (2022): the constructive heuristics, on the paper's files.
# Run it with `shoptune compare --instance-dir FOLDER`, where FOLDER holds Hatami's files in small/ and large/.
# Size: all 900 small files, and the first two of each size among the large, which are 162. The heuristics draw no random number.
# Test: Wilcoxon's, of HHNRa against each other, with Holm's correction, at 5%.
version: 1
# With every heuristic off, SLHH stops after its first solution. H1NRa and H2NRa are our stand-ins.
solvers:
  - name: HHNRa
    solver: slhh
    parameters:
      {construction: hhnra, llh1: false, llh2: false, llh3: false, llh4: false, llh5: false, llh6: false, llh7: false}
  - name: H1NRa
    solver: slhh
    parameters:
      {construction: h1nra, llh1: false, llh2: false, llh3: false, llh4: false, llh5: false, llh6: false, llh7: false}
  - name: H2NRa
    solver: slhh
    parameters:
      {construction: h2nra, llh1: false, llh2: false, llh3: false, llh4: false, llh5: false, llh6: false, llh7: false}
instances: [small, "large/I_*_[12].txt"]
as: dabfsp-flowtime
run_budget: {work: n * n * n * m} # more than a construction takes
repeats: 1
group_by: [n]
