# @package _global_
# CHC: Lozano, Herrera, Krasnogor and Molina, section 6.5. The threshold's values are ours.
defaults:
  - override /problem: classic
  - override /crossover: pbx
  - override /local_search: none
  - override /replacement: worst
scheme:
  _target_: memopt.schemes.Chc
  population_size: ${oc.select:paper.chc.population_size,60}
  threshold: 0.25
  decay: ${oc.select:paper.chc.decay,0.5}
  restart_below: ${oc.select:paper.chc.restart_below,1e-16}
  divergence: ${oc.select:paper.chc.divergence,1}
  ls_probability: ${oc.select:paper.chc.ls_probability,0.0625}
  ls_evaluations: ${oc.select:paper.chc.ls_evaluations,100}
  # A problem of another encoding may give CHC its own two operators.
  crossover: ${oc.select:paper.chc.crossover,null}
  local_search: ${oc.select:paper.chc.local_search,null}
