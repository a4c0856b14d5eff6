# It uses the composition's crossover. A stretch of n_it · n_off evaluations is n_it iterations.
_target_: memopt.local_search.Xhc
offspring: ${oc.select:paper.xhc.offspring,3}  # n_off
survivors: ${oc.select:paper.xhc.survivors,1}  # The best offspring that challenge the parents.
