_target_: memopt.crossover.Common
