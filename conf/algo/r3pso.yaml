# @package _global_
# r3PSO (Li): a particle swarm on a ring.
defaults:
  - override /problem: cec2013
scheme:
  _target_: memopt.schemes.RingSwarm
  population_size: 100
  constriction: 0.7298  # χ
  acceleration: 2.05  # φ
