_target_: memopt.selection.RandomPairs
