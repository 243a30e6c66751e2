# Tunes minisat for CPU time on random 3-SAT. It needs Debian's package `minisat`.
command: minisat -verb=0 {parameters} {instance}
train: [train]
test: [test]
success_codes: [10, 20]             # satisfiable, unsatisfiable
running_time: {cutoff: 1s, penalty: 10, budget: 40s}
memory_limit: 500MB
parameters:
  luby: {values: [-luby, -no-luby], switch: "", default: -luby}
  pre: {values: [-pre, -no-pre], switch: "", default: -pre}
  elim: {values: [-elim, -no-elim], switch: "", default: -elim, when: pre == "-pre"}
  rnd_freq: {min: 0.0, max: 0.2, switch: -rnd-freq=, default: 0}
  rinc: {min: 1.1, max: 4.0, switch: -rinc=, default: 2}
  rfirst: {type: integer, min: 10, max: 10000, log: true, switch: -rfirst=, default: 100}
  var_decay: {min: 0.7, max: 0.999, switch: -var-decay=, default: 0.95}
  cla_decay: {min: 0.7, max: 0.9999, switch: -cla-decay=, default: 0.999}
  gc_frac: {min: 0.05, max: 0.9, switch: -gc-frac=, default: 0.2}
  phase_saving: {type: categorical, values: [0, 1, 2], switch: -phase-saving=, default: 2}
  ccmin_mode: {type: categorical, values: [0, 1, 2], switch: -ccmin-mode=, default: 2}
