# @package _global_
# G3-10, the generalised generation gap: Lozano, Herrera, Krasnogor and Molina, sections 3 and 6.5.
defaults:
  - override /problem: classic
  - override /selection: best_and_random
  - override /crossover: pbx
  - override /mutation: none
  - override /replacement: best_two
scheme:
  _target_: memopt.schemes.GenerationGap
  population_size: 60
  offspring: 10  # λ
