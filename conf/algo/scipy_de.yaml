# @package _global_
# SciPy's differential_evolution (best1bin), as an outside baseline.
defaults:
  - override /problem: cec2005
scheme:
  _target_: memopt.schemes.ScipyDe
  popsize: 15  # For each variable. These two are SciPy's defaults.
  recombination: 0.7  # CR
