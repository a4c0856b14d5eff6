_target_: memopt.replacement.Crowding
