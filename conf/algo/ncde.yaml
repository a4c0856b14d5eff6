# @package _global_
# NCDE (Qu, Suganthan and Liang): CrowdingDE whose donors come from a member's neighbours.
defaults:
  - crowding_de
  - _self_
paper:
  differential: {neighbourhood: 0.1}
