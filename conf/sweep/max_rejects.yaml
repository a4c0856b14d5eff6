# @package _global_
# What maxRejects does, on a plateau so wide that SMA does not always cross it.
defaults:
  - override /algo: sma
  - override /problem: plateau
  - _self_
problem:
  diameter: 13
runs: 2000
workers: 2
hydra:
  sweeper:
    params:
      diversity.max_rejects: 1,2,5,10,20,50,100
