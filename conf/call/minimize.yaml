# What memopt.minimize runs. Under each heading, the first row that fits gives its overrides.
algo:
  - {when: {real: false}, use: [algo=adaptive_moves]}
  - {when: {variables_above: 300}, use: [algo=portfolio_large]}  # It keeps no D × D matrix.
  # A small budget suggests a slow function, for which a model pays. So do few, wide rounds.
  - when:
      <<: &modelled {real: true, variables_up_to: 50, gradient: false}
      constrained: false
      evaluations_per_variable_up_to: 100
      evaluations_up_to: 1000
    use: [algo=surrogate]
  - when: {<<: *modelled, batch_size_from: 4, evaluations_per_variable_up_to: 400}
    use: [algo=surrogate]
  - when: {<<: *modelled, batch_size_from: 16, evaluations_per_variable_up_to: 1000}
    use: [algo=surrogate]
  - {when: {gradient: true, constrained: false, noisy: false}, use: [algo=auto_hopping]}
  - {use: [algo=auto]}
operators:
  - {when: {real: false}, use: [operators=moves]}
finish:
  - {when: {noisy: true}, use: [finish=denoise]}
  - {when: {listable: true}, use: [finish=exhaustive]}
  - {when: {real: false, discrete: false}, use: [finish=polish]}
gradient:  # Under constraints, sqp takes it too.
  - {when: {gradient: true, algo: auto, constrained: true}, use: [scheme.restart_descent=sqp]}
  - when: {gradient: true, algo: auto}
    use: [scheme.descent=gradient_lbfgs, scheme.restart_descent=gradient_lbfgs]
  - when: {gradient: true, algo: portfolio_large, constrained: false}
    use: [scheme.descent=gradient_lbfgs]
constraints:
  - {when: {algo: portfolio_large, constrained: true}, use: [scheme.descent=gradient_projection]}
  # Moving a point onto a curve may take 2·D calls, and the explorer begins with 2·D points or more.
  - when: {algo: auto, variables_above: 50, equality_function: true}
    use: [scheme.constrained_descent=gradient_projection, scheme.explorer_share=0]
  - when: {algo: auto, variables_above: 50, constrained: true}
    use: [scheme.constrained_descent=gradient_projection]
