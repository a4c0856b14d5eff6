# @package _global_
# An NK landscape on bits.
defaults:
  - override /operators: moves
  - override /crossover: uniform
  - override /mutation: perturb
  - override /local_search: steepest_descent
problem:
  _target_: memopt.problems.nk.instances
  dim: 100
  k: 6  # 2 to 11 in the paper.
  instance_seed: 0
