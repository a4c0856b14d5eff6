# @package _global_
# SMA without its first objective: no least spacing is kept.
defaults:
  - sma
  - _self_
paper:
  spacing: {radius: 0}
