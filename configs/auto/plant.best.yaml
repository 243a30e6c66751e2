version: 1
solver: auto
problem: hybrid-flow-shop (plant)
parameters:
  matrices: uniform
