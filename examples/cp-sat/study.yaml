# Tunes OR-Tools' CP-SAT for the time that it takes to solve small job shops. It needs `pip install ortools`.
# For your own models, list files that `model.export_to_file("name.txt")` wrote: run_cp_sat.py reads any instance that is a file.
command: python3 run_cp_sat.py {instance} {seed} {bound} {parameters}
train: {names: [shop-1, shop-2, shop-3, shop-4, shop-5, shop-6, shop-7, shop-8, shop-9, shop-10, shop-11, shop-12]}
test: {names: [shop-21, shop-22, shop-23, shop-24, shop-25, shop-26, shop-27, shop-28, shop-29, shop-30]}
test_repeats: 1
max_runs: 200
running_time: {cutoff: 5s, measure: reported, unsolved: gap}
# The names and defaults are those of sat_parameters.proto.
parameters:
  search_branching:
    values: [AUTOMATIC_SEARCH, FIXED_SEARCH, PORTFOLIO_SEARCH, PSEUDO_COST_SEARCH, PORTFOLIO_WITH_QUICK_RESTART_SEARCH]
    default: AUTOMATIC_SEARCH
  linearization_level: {values: [0, 1, 2], default: 1}
  cp_model_presolve: {values: [true, false], default: true}
  cp_model_probing_level: {values: [0, 1, 2], default: 2}
  symmetry_level: {values: [0, 1, 2], default: 2}
  optimize_with_core: {values: [true, false], default: false}
  use_phase_saving: {values: [true, false], default: true}
  use_precedences_in_disjunctive_constraint: {values: [true, false], default: true}
  use_strong_propagation_in_disjunctive: {values: [true, false], default: false}
  restart_period: {type: integer, min: 10, max: 1000, log: true, default: 50}
  variable_activity_decay: {min: 0.6, max: 0.99, default: 0.8}
