_target_: memopt.crossover.NoCrossover
