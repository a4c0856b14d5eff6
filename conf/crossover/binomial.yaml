_target_: memopt.crossover.Binomial
rate: ${oc.select:paper.binomial.rate,0.9}  # CR
