# @package _global_
# SW-100: Lozano, Herrera, Krasnogor and Molina, section 6.5.
defaults:
  - rcma_xhc
  - _self_
  - override /selection: random
  - override /local_search: solis_wets
scheme:
  ls_evaluations: 100
  adaptive: false
paper:
  solis_wets: {step: 0.05}
