_target_: memopt.crossover.Gpx
