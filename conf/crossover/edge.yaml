_target_: memopt.crossover.Edge
