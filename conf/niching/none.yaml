_target_: memopt.niching.NoNiching
