# @package _global_
# RMA-LSCh-CMA with a fixed ND: Lacroix, thesis, section II.5.1.
defaults:
  - ma_ls_chains_cma
  - _self_
  - override /niching: regions
scheme:
  population_size: 80
paper:
  regions: {nd: 50, updates: 0}
