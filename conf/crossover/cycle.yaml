_target_: memopt.crossover.Cycle
