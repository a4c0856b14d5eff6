_target_: memopt.selection.Random
