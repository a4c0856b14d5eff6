_target_: memopt.replacement.CdRw
