# @package _global_
# CHC-SW-100: Lozano, Herrera, Krasnogor and Molina, section 6.5.
defaults:
  - chc
  - _self_
  - override /local_search: solis_wets
paper:
  solis_wets: {step: 0.05}
