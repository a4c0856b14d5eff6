# What memopt.least_squares runs with all_optima.
defaults:
  - find_optima
  - _self_
algo:
  - {when: {real: false}, use: [algo=adaptive_moves]}
  - {when: {variables_above: 300, constrained: true}, use: [algo=portfolio_large]}
  - {when: {variables_above: 300}, use: [algo=peaks_large]}
  - {use: [algo=auto]}
gradient: []  # Levenberg-Marquardt takes a Jacobian as it is.
gradient_finish: []
