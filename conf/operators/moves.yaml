# @package _global_
# For any encoding with moves and `recombine`: permutations, subsets, bits and mixtures.
# Each choice on the right stands in for the one on its left, unless the command line names that.
operators:
  blx: common
  pbx: common
  bga: moves
  cmaes: descent
  mts_ls2: descent
  solis_wets: descent
  regions: clearing  # There are no axes to divide, so a niche is a ball.
