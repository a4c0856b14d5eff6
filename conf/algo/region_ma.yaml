# @package _global_
# Region-MA: Lacroix, thesis, section III.4.1. RMAwA's values with no archive, so that optima stay
# in the population, as in chapter II.
defaults:
  - override /problem: cec2013
  - override /selection: negative_assortative
  - override /crossover: blx
  - override /mutation: bga
  - override /local_search: cmaes
  - override /niching: regions
  - override /replacement: worst
scheme:
  _target_: memopt.schemes.LsChains
  population_size: 70
  ls_evaluations: 150
  ls_ratio: 0.2143  # 550 evaluations of the GA before each local search.
  min_improvement: 1e-6
  until_optimised: true
paper:
  blx: {alpha: 0.9}
  regions: {nd: 2, updates: 5, growth: 1.72}
  cmaes: {step: 0.125}
