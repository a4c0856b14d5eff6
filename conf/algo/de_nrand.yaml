# @package _global_
# DE/nrand/1/bin (Epitropakis, Plagianakos and Vrahatis): the base is the nearest neighbour.
defaults:
  - crowding_de
  - _self_
  - override /replacement: parent
paper:
  differential: {nearest_base: true}
