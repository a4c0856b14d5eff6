# @package _global_
# CrowdingDE (Thomsen): DE/rand/1/bin in which a child meets its nearest member.
defaults:
  - override /problem: cec2013
  - override /mutation: differential
  - override /crossover: binomial
  - override /replacement: crowding
scheme:
  _target_: memopt.schemes.DifferentialEvolution
  population_size: 100
