_target_: memopt.diversity.FallingFromMean
ri: 1  # The first threshold, as a share of the first population's mean distance.
