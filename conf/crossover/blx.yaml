_target_: memopt.crossover.Blx
alpha: ${oc.select:paper.blx.alpha,0.5}
