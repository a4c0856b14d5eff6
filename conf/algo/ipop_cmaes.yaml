# @package _global_
# IPOP-CMA-ES (Auger and Hansen), on the cma package: a rival in Lacroix's section II.5.5.
defaults:
  - override /problem: cec2005
  - override /local_search: pycma
scheme:
  _target_: memopt.schemes.Restarts
  growth: 2
