# @package _global_
# MULTI: Segura and others, algorithm 1. With another replacement, it is that baseline.
defaults:
  - multi_dynamic
  - _self_
paper:
  falling_threshold: {ri: 0}
