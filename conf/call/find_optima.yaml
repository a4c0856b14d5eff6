# What memopt.find_optima runs.
algo:
  - {when: {real: false}, use: [algo=adaptive_moves]}
  - {when: {variables_above: 300, constrained: true}, use: [algo=portfolio_large]}
  - {when: {variables_above: 300}, use: [algo=peaks_large]}
  - {when: {plain_box: true, variables_up_to: 3}, use: [algo=peaks]}
  # With fewer evaluations, peaks is slow to reach the best value.
  - {when: {plain_box: true, evaluations_per_variable_from: 5000}, use: [algo=peaks]}
  - {use: [algo=auto]}
operators:
  - {when: {real: false}, use: [operators=moves]}
finish:
  - {when: {noisy: true}, use: [finish=denoise, finish.all_minima=true]}
  - {when: {listable: true}, use: [finish=exhaustive]}
  - {when: {real: false}, use: [finish=distinct]}
  - when: {variables_above: 300, constrained: true}
    use: [finish=all_minima_large, finish.constrained_descent=gradient_projection]
  - {when: {variables_above: 300}, use: [finish=all_minima_large]}
  - when: {variables_above: 50, constrained: true}
    use: [finish=all_minima, finish.constrained_descent=gradient_projection]
  - {use: [finish=all_minima]}
gradient:  # Under constraints, sqp takes it too.
  - {when: {gradient: true, algo: auto, constrained: true}, use: [scheme.restart_descent=sqp]}
  - when: {gradient: true, algo: auto}
    use: [scheme.descent=gradient_lbfgs, scheme.restart_descent=gradient_lbfgs]
  - when: {gradient: true, algo: peaks, constrained: false}
    use: &descent [scheme.descent=gradient_lbfgs, scheme.descent.hope=100]
  - {when: {gradient: true, algo: peaks_large, constrained: false}, use: *descent}
gradient_finish:
  - when: {gradient: true, noisy: false, constrained: false}
    use: [finish.descent=gradient_lbfgs]
constraints:
  - {when: {algo: portfolio_large, constrained: true}, use: [scheme.descent=gradient_projection]}
  # Moving a point onto a curve may take 2·D calls, and the explorer begins with 2·D points or more.
  - when: {algo: auto, variables_above: 50, equality_function: true}
    use: [scheme.constrained_descent=gradient_projection, scheme.explorer_share=0]
  - when: {algo: auto, variables_above: 50, constrained: true}
    use: [scheme.constrained_descent=gradient_projection]
