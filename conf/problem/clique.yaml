# @package _global_
defaults:
  - override /crossover: uniform
  - override /mutation: perturb
  - override /local_search: steepest_descent
problem:
  _target_: memopt.problems.clique.instances
  path: null  # A graph file. Without it, a random graph of the three values below.
  vertices: 125
  density: 0.9
  instance_seed: 0
paper:
  sma: {ls_evaluations: 10000}
