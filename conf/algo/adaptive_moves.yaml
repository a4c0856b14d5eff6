# @package _global_
# Our own, and the default of memopt.minimize for orders, subsets and bits. See docs/discrete.md.
defaults:
  - override /problem: flowshop
scheme:
  _target_: memopt.schemes.AdaptiveMoves
  # The share of the evaluations that should be accepted and change the value.
  first_rate: 0.55
  last_rate: 0.025
  # The limits on the temperature, as shares of the mean change by a move.
  hot: 0.2
  cold: 0.009
  candidates: 8  # The most moves that the model screens for one evaluation.
