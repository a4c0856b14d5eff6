# @package _global_
# The minimal generation gap: Lozano, Herrera, Krasnogor and Molina, section 3, with G3's values.
defaults:
  - g3
  - override /selection: random
  - override /replacement: best_and_roulette
