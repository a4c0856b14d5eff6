# @package _global_
# L-SHADE (Tanabe and Fukunaga, 2014), with that paper's values.
defaults:
  - override /problem: cec2005
  - override /mutation: current_to_pbest
  - override /crossover: binomial
  - override /replacement: parent
  - override /sizing: linear
scheme:
  _target_: memopt.schemes.Shade
  history:
    _target_: memopt.schemes.SuccessHistory
    memory: 6  # H
    spread: 0.1
  members_per_variable: 18  # r^Ninit
  most_members: 1000  # Our own limit.
  # For a child that a diversity control wants mutated. The paper has none.
  last_resort: {_target_: memopt.mutation.Perturb, probability: 1, strength: 0.1}
paper:
  binomial: {rate: 0.5}
