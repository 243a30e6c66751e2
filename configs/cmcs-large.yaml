# The winner of Gholami and Sun (2023) on large instances (their Fig. 8), and the default of `cmcs`.
version: 1
solver: cmcs
problem: hybrid-flow-shop
parameters:
  start: lbc
  succ_lbc: qlc
  succ_qlc: lbc
  succ_coc: lbc
  fail_lbc: coc
  fail_qlc: coc
  fail_coc: qlc
  lbc_machine_iterations: 200
  lbc_weight_iterations: 200
