# @package _global_
# RMAwSA: Lacroix, thesis, section III.4.2. The archive keeps optima, and bars no region.
defaults:
  - rma_archive
  - _self_
scheme:
  archive: simple
