# Zhao et al. (2022): calibrates ig for the comparison with the rival. Both sides get the same instances, time and number of runs.
# Run it with `shoptune tune`.
version: 1
solver: ig
train: {generate: {kind: dabfsp-flowtime, jobs: [100], machines: [5, 10], count: 1, seed: 11}}
strategy: search
max_runs: 200
run_budget: {cpu_ms: 0.05 * n * m * f}
