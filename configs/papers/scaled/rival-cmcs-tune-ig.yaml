# Gholami and Sun (2023): calibrates ig for the comparison with the rival. Both sides get the same instances, time and number of runs.
# Run it with `shoptune tune`.
version: 1
solver: ig
train: {generate: {kind: dhfsp-mt, jobs: [20, 50, 100], machines: [2, 5, 8], factories: [2, 4, 6], count: 1, seed: 11}}
strategy: search
max_runs: 250
run_budget: {cpu_ms: 0.4 * n * m}
