# @package _global_
# RCMA-XLS: Lozano, Herrera, Krasnogor and Molina, section 6.3. All nine offspring are the first pair's.
defaults:
  - rcma_xhc
  - _self_
scheme:
  adaptive: false
paper:
  xhc: {offspring: 9, survivors: 2}
