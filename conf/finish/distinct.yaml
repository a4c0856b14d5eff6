# What memopt.find_optima ends with on permutations, subsets, bits and mixtures.
_target_: memopt.schemes.Distinct
descent: {_target_: memopt.local_search.Descent, kind: -1}
lead: 0.5  # The algorithm's share of the budget.
radius: 0.1  # The least distance between two solutions, as a share of the diameter.
within: null  # Of the best value. With null, all are wanted.
