# What a call with noisy=True ends any algorithm with.
_target_: memopt.schemes.Denoise
lead: 0.25  # The algorithm's share of the budget.
estimate_share: 0.05  # For fresh calls: to choose among candidates, and to value the one chosen.
all_minima: false  # As in find_optima.
refiner:  # For real vectors, and the real genes of a mixture.
  _target_: memopt.schemes.BoxCmaes
  step: 1
  size_factor: 3
  parent_divisor: 2
  active: true
  stops: false
  hope: 1
  retreats: true
