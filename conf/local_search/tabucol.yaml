_target_: memopt.local_search.TabuCol
# A move stays tabu for random(tenure) + factor × conflicting vertices.
tenure: ${oc.select:paper.tabucol.tenure,10}
factor: ${oc.select:paper.tabucol.factor,0.6}
