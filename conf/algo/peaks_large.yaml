# @package _global_
# The default of memopt.find_optima above 300 variables, where it keeps no D × D matrix.
defaults:
  - peaks
  - _self_
  - override /local_search: quasi_newton
scheme:
  hops: {jumps: 0}
