_target_: memopt.replacement.Comb
close: 3  # N_Close
elite: 8  # N_Elite
