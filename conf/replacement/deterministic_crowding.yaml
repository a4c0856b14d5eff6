# @package _global_
defaults:
  - override /selection: random_pairs
replacement:
  _target_: memopt.replacement.ParentCrowding
  phi: 0
  scaled: false
  adaptive: false
