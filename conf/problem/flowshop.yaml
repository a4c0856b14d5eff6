# @package _global_
# The permutation flow shop, for the least makespan.
defaults:
  - override /operators: moves
problem:
  _target_: memopt.problems.flowshop.instances
  path: null  # A file in Taillard's format. Without it, his generator with the values below.
  jobs: 20
  machines: 5
  instance_seed: 873654221  # With 20 jobs and 5 machines, this gives his first instance.
