_target_: memopt.replacement.Elitist
