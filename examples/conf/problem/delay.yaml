# @package _global_
defaults:
  - override /operators: moves
problem:
  _target_: my_encoding.delay
  sites: 12
  units: 40
