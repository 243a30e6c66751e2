command: ./target-runner {parameters}
parameter_file: space.pcs
train: {names: [a]}
max_runs: 50
