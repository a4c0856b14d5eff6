# @package _global_
defaults:
  - override /selection: random_pairs
replacement:
  _target_: memopt.replacement.ParentCrowding
  phi: 1
  scaled: false  # With true, the paper's SPOBCR.
  adaptive: false
