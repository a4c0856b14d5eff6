_target_: memopt.crossover.PartiallyMapped
