_target_: memopt.replacement.Roulette
