_target_: memopt.crossover.Pbx
alpha: ${oc.select:paper.pbx.alpha,1.0}
