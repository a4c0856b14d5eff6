_target_: memopt.replacement.Parent
