# @package _global_
# The standard memetic algorithm: SMA without either objective.
defaults:
  - sma
  - _self_
  - override /replacement: roulette
paper:
  spacing: {radius: 0}
