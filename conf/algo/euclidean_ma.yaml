# @package _global_
# Euclidean-MA: Lacroix, thesis, section III.4.1. Region-MA with niches that are balls.
defaults:
  - region_ma
  - override /niching: clearing
