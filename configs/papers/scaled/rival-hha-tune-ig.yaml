# Behnamian and Asgari: calibrates ig for the comparison with the rival. Both sides get the same instances, time and number of runs.
# Run it with `shoptune tune`.
version: 1
solver: ig
train: {generate: {kind: dupmsp, groups: large, count: 1, seed: 11}}
strategy: search
max_runs: 250
run_budget: {cpu_ms: n}
