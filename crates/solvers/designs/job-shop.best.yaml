# From trials on generated shops. The winners of job-shop.yaml and job-shop-classic.yaml did not beat them on their test sets.
parameters:
  matrices: deterministic
  start: tabu
  succ_tabu: recombine
  succ_shift: critical
  succ_critical: reassign
  succ_reassign: late
  succ_late: reinsert
  succ_reinsert: batches
  succ_batches: tabu
  succ_recombine: tabu
  fail_tabu: shift
  fail_shift: critical
  fail_critical: reassign
  fail_reassign: late
  fail_late: reinsert
  fail_reinsert: batches
  fail_batches: tabu
  fail_recombine: tabu
