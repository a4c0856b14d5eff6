# @package _global_
# Region-MA: Lacroix, thesis, section III.4.1. With no archive, optima stay in the population.
defaults:
  - rma_archive
  - _self_
scheme:
  archive: none
