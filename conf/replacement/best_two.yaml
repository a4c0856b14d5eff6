_target_: memopt.replacement.BestTwo
