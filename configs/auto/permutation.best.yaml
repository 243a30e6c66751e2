version: 1
solver: auto
parameters: {start: anneal}
