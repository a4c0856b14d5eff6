# What memopt.minimize runs. Under each heading, the first row that fits gives its overrides.
algo:
  - {when: {real: false}, use: [algo=sma]}
  - {when: {variables_above: 300}, use: [algo=portfolio_large]}  # It keeps no D × D matrix.
  - {use: [algo=auto]}
operators:
  - {when: {real: false}, use: [operators=moves]}
finish:
  - {when: {noisy: true}, use: [finish=denoise]}
  - {when: {listable: true}, use: [finish=exhaustive]}
gradient:  # Under constraints, sqp takes it too.
  - {when: {gradient: true, algo: auto, constrained: true}, use: [scheme.restart_descent=sqp]}
  - when: {gradient: true, algo: auto}
    use: [scheme.descent=gradient_lbfgs, scheme.restart_descent=gradient_lbfgs]
  - when: {gradient: true, algo: portfolio_large, constrained: false}
    use: [scheme.descent=gradient_lbfgs]
