_target_: memopt.crossover.Order
