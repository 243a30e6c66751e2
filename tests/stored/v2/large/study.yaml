# The instance is too large to keep here: head -c 17000000 /dev/zero > zeros
command: sh ../target {instance} {seed} {x} 1
train: [zeros]
max_runs: 12
parameters: {x: {type: integer, min: 0, max: 30}}
