# What memopt.least_squares runs. Its problem, fit, gives the algorithm Levenberg-Marquardt descents.
defaults:
  - minimize
  - _self_
