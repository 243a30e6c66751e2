# Designs a CMCS for hybrid flow shops: races chains of components, and tests the winner against the paper's chain.
version: 1
solver: cmcs
train: [../training_sets/quickstart-train]
test: [../training_sets/quickstart-test]
strategy: race
# The three components of Gholami and Sun (2023), then our four hill climbers, two mutations, and ruin and rebuild.
pool: [lbc, qlc, coc, insert, swap, transfer, exchange, nudge, shake, rebuild]
pool_size: 2 # every deterministic chain of one or two of them: 1,090 candidates
run_budget: {work: 200000} # repeats exactly on any machine
max_runs: 8000
test_repeats: 5
seed: 1

# The paper's components take seconds per call. These counts let a short run make dozens of calls, in the default too.
parameters:
  lbc_iterations: 0.1
  lbc_block_iterations: 1
  lbc_machine_iterations: 6
  lbc_weight_iterations: 6
  qlc_episodes: 1.5
  coc_iterations: 0.1
