solver: cmcs
train: [hybrid.yaml]
strategy: search
run_budget: {cpu_ms: "2 * n * (m + f)"}
max_runs: 50
forbidden: ["qlc_alpha > 0.5 & start == 'coc'"]
parameters:
  start: [lbc, coc]
  qlc_alpha: {min: 0.1, max: 0.7, levels: 3}
  qlc_gamma: 0.7
