# @package _global_
# IOHprofiler's 25 functions of bits, from the ioh package.
defaults:
  - override /operators: moves
problem:
  _target_: memopt.problems.pbo.instances
  function: null  # 1 to 25, or a list. By default, all.
  dim: 100  # A square, for functions 20, 21 and 23.
  instance: 1  # Or a list. From 2 on, values are scaled, and bits are flipped or, from 51, shuffled.
