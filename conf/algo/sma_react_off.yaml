# @package _global_
# SMA without reactive dispersion, which the paper uses for colouring only.
defaults:
  - sma
  - _self_
paper:
  spacing: {reactive: false}
