# What memopt.find_optima ends any algorithm with.
_target_: memopt.schemes.AllMinima
descent: {_target_: memopt.local_search.QuasiNewton, step: 0.5, memory: 30, hope: 100, rescales: true}
constrained_descent: {_target_: memopt.local_search.Sqp, step: 0.5, hope: 100}
polish:
  _target_: memopt.local_search.Cmaes
  step: 1
  size_factor: 3
  parent_divisor: 2
  active: true
  stops: true
  hope: 30
  retreats: true
among: {_target_: memopt.schemes.Among, rivals: 3, shortest: 0.4, longest: 2}
among_share: 0.5  # Of the finish's evaluations, for descents that start among the known minima.
resolution: 1.0e-7  # Points within this share of the box are one minimum, without a test.
within: null  # Of the best value. With null, every minimum is wanted,
most_share: 0.5  # and the finish has this share of the budget.
evaluations_per_variable: 2000  # Otherwise it takes enough for some descents,
least_share: 0.15  # and this share at least.
