version: 1
solver: cmcs
parameters:
  start: coc
  qlc_alpha: 0.25
