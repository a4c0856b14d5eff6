_target_: memopt.replacement.Clearing
radius: 0.2  # σ, as a share of the diameter.
winners: 1  # W: 1, 2 or 5 in the paper.
