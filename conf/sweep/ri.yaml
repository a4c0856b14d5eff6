# @package _global_
# What RI does: Segura and others, section VI.B.
# The paper's size is runs=30 problem.x=10 problem.y=10 problem.m=400 budget.seconds=86400.
defaults:
  - override /algo: multi_dynamic
  - override /problem: packing
runs: 20
workers: 2
hydra:
  sweeper:
    params:
      diversity.ri: 0,0.1,0.25,0.5,0.75,0.9,1
