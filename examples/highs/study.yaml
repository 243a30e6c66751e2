# Tunes HiGHS for the time that it takes to solve small MIPs. It needs `pip install highspy`.
# For your own models, list MPS or LP files under `train` and `test`: run_highs.py reads any instance that is a file.
command: python3 run_highs.py {instance} {seed} {bound} {parameters}
train: {names: [cover-1, cover-2, cover-3, cover-4, cover-5, cover-6, cover-7, cover-8, cover-9, cover-10, cover-11, cover-12]}
test: {names: [cover-21, cover-22, cover-23, cover-24, cover-25, cover-26, cover-27, cover-28, cover-29, cover-30]}
test_repeats: 1
max_runs: 200
running_time: {cutoff: 5s, measure: reported, unsolved: gap}
# The names, ranges and defaults are those of HiGHS's list of options.
parameters:
  presolve: {values: [choose, "on", "off"], default: choose}
  mip_heuristic_effort: {min: 0.0, max: 1.0, default: 0.05}
  mip_pscost_minreliable: {type: integer, min: 0, max: 16, default: 8}
  mip_lp_age_limit: {type: integer, min: 1, max: 100, log: true, default: 10}
  mip_pool_age_limit: {type: integer, min: 1, max: 300, log: true, default: 30}
  mip_pool_soft_limit: {type: integer, min: 10, max: 100000, log: true, default: 10000}
  mip_detect_symmetry: {values: [true, false], default: true}
  mip_allow_restart: {values: [true, false], default: true}
  mip_heuristic_run_rins: {values: [true, false], default: true}
  mip_heuristic_run_rens: {values: [true, false], default: true}
  mip_heuristic_run_root_reduced_cost: {values: [true, false], default: true}
