# What memopt.minimize ends with on a mixture. Without real genes it does nothing.
_target_: memopt.schemes.Polish
refiner:
  _target_: memopt.schemes.BoxCmaes
  step: 1
  size_factor: 3
  parent_divisor: 2
  active: true
  stops: true
  hope: 1e4
  retreats: true
descent: {_target_: memopt.local_search.Descent, kind: -1}
share: 0.5  # The most of the budget that it keeps.
