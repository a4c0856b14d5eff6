# @package _global_
# What a fixed ND does: Lacroix, thesis, section II.5.1.
# The thesis's size is runs=25, for each of problem.dim=10, 30 and 50.
defaults:
  - override /algo: rma_ls_chains_static
  - override /problem: cec2005
runs: 30
workers: 2
hydra:
  sweeper:
    params:
      niching.nd: 10,50,100
