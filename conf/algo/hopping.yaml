# @package _global_
# Our own: basin hopping with a population of minima, for a function with a gradient.
# See docs/gradients.md.
defaults:
  - override /problem: cec2005
  - override /local_search: gradient_lbfgs
  - override /replacement: bnp
  - override /diversity: falling_from_mean
scheme:
  _target_: memopt.schemes.Hopping
  most_members: 30
  strength: 0.03  # The first shake, as a share of the box.
  returns: 0.3  # The share of shakes that should lead back to their parent.
  shake_share: 0.3
  contraction_share: 0.5
  kick_share: 0.4
  recombination_share: 0.2
  patience: 1  # Children without a gain before a restart, for each variable and member.
paper:
  gradient_lbfgs: {step: 1, hope: 200}
  falling_from_mean: {ri: 0.15}
