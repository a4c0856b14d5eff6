# @package _global_
# The default of memopt.minimize above 300 variables: all three searches are linear in D.
defaults:
  - portfolio
  - _self_
  - override /local_search: mts_ls2
scheme:
  descent_share: 0.4
