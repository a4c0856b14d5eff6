# @package _global_
# Segura's later memetic algorithm: MULTI_DYNAMIC's loop, with the best non-penalised replacement.
defaults:
  - multi_dynamic
  - override /replacement: bnp
  - override /diversity: falling_from_mean
  - _self_
