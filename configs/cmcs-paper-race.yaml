# Races all 1,371 deterministic chains of the three components of Gholami and Sun (2023), and of no others.
version: 1
solver: cmcs
train: [../training_sets/quickstart-train]
test: [../training_sets/quickstart-test]
strategy: race
pool: [lbc, qlc, coc] # their transition matrices make 1,371 candidates
run_budget: {work: 200000} # repeats exactly on any machine
max_runs: 10000
test_repeats: 5
seed: 1

# The paper's components take seconds per call. These counts let a short run make dozens of calls.
parameters:
  lbc_iterations: 0.1
  lbc_block_iterations: 1
  lbc_machine_iterations: 6
  lbc_weight_iterations: 6
  qlc_episodes: 1.5
  coc_iterations: 0.1
