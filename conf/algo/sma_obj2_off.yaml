# @package _global_
# SMA without its second objective: replacement ignores the spacing.
defaults:
  - sma
  - _self_
  - override /replacement: roulette
