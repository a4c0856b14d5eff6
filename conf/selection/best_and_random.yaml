_target_: memopt.selection.BestAndRandom
