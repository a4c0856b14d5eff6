# @package _global_
# MA-LSCh-MTS: Molina, Lozano and Herrera, section 3.3.
defaults:
  - ma_ls_chains_cma
  - _self_
  - override /problem: isda2009
  - override /local_search: mts_ls2
scheme:
  ls_ratio: 0.8
  min_improvement: 0
