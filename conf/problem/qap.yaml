# @package _global_
# The quadratic assignment problem.
defaults:
  - override /operators: moves
  - override /local_search: tabu
problem:
  _target_: memopt.problems.qap.instances
  path: null  # A file in QAPLIB's format. Without it, random matrices of the values below.
  size: 30
  instance_seed: 0
paper:
  generational: {population_size: 16, ls_evaluations: 100}
  tabu: {tenure: 1}
