# @package _global_
# RCMA-XHC: Lozano, Herrera, Krasnogor and Molina, figure 3 and section 6.1.
defaults:
  - override /problem: classic
  - override /selection: negative_assortative
  - override /crossover: pbx
  - override /mutation: bga
  - override /local_search: xhc
  - override /niching: none
  - override /replacement: worst
scheme:
  _target_: memopt.schemes.SteadyState
  population_size: 60
  ls_evaluations: 9  # n_it · n_off
  ls_probability: 0.0625  # P_LS
  adaptive: true
paper:
  negative_assortative: {candidates: 25}
  bga: {probability: 1, per_gene: true}
