# @package _global_
# CHC: Lozano, Herrera, Krasnogor and Molina, section 6.5. The threshold's values are ours.
defaults:
  - override /problem: classic
  - override /crossover: pbx
  - override /local_search: none
  - override /replacement: worst
scheme:
  _target_: memopt.schemes.Chc
  population_size: 60
  threshold: 0.25
  decay: 0.5
  restart_below: 1e-16
  ls_probability: 0.0625
  ls_evaluations: 100
