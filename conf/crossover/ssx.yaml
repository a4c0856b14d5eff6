_target_: memopt.crossover.Ssx
