# What memopt.least_squares runs. Its problem, fit, gives the algorithm Levenberg-Marquardt descents.
defaults:
  - minimize
  - _self_
algo:
  - {when: {real: false}, use: [algo=adaptive_moves]}
  - {when: {variables_above: 300}, use: [algo=portfolio_large]}
  - {use: [algo=auto]}
descent:
  - {when: {constrained: true}, use: []}  # That of `minimize` moves along them.
  # Up to the size at which its Jacobian must be too large. L-BFGS goes on if it is.
  - when: {algo: portfolio_large, variables_up_to: 5792, gradient: true}
    use: [scheme.descent=levenberg_marquardt, local_search=gradient_lbfgs]
  - when: {algo: portfolio_large, variables_up_to: 5792, evaluations_per_variable_from: 10}
    use: [scheme.descent=levenberg_marquardt, local_search=quasi_newton]
  - {when: {algo: portfolio_large, gradient: true}, use: [scheme.descent=gradient_lbfgs]}
gradient: []  # Levenberg-Marquardt takes a Jacobian as it is.
