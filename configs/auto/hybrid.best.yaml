version: 1
solver: auto
parameters: {matrices: uniform}
