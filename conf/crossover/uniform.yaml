_target_: memopt.crossover.Uniform
