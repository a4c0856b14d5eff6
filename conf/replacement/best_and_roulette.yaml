_target_: memopt.replacement.BestAndRoulette
