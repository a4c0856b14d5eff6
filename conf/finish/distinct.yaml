# What memopt.find_optima ends with on permutations, subsets, bits and mixtures.
_target_: memopt.schemes.Distinct
descent: {_target_: memopt.local_search.Descent, kind: -1}
refiner:  # For the real genes of a mixture.
  _target_: memopt.schemes.BoxCmaes
  step: 1
  size_factor: 3
  parent_divisor: 2
  active: true
  stops: true
  hope: 1e4
  retreats: true
lead: 0.5  # The algorithm's share of the budget, which is halved if that allows 100 descents.
radius: 0.1  # The least distance between two solutions, as a share of the diameter.
within: null  # Of the best value. With null, all are wanted.
