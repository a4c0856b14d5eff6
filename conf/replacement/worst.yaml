_target_: memopt.replacement.Worst
