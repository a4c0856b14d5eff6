# @package _global_
# RMA-LSCh-CMA: Lacroix, thesis, section II.3, with the tuned values of table II.7.
defaults:
  - ma_ls_chains_cma
  - _self_
  - override /niching: regions
scheme:
  population_size: 40
  ls_evaluations: 950
  ls_ratio: 0.6
paper:
  blx: {alpha: 0.6}
  regions: {nd: 6, updates: 2, growth: 4}
  cmaes: {size_factor: 8, parent_divisor: 4}
