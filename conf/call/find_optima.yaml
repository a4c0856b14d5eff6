# What memopt.find_optima runs.
algo:
  - {when: {variables_above: 300}, use: [algo=peaks_large]}
  - {when: {plain_box: true, variables_up_to: 3}, use: [algo=peaks]}
  # With fewer evaluations, peaks is slow to reach the best value.
  - {when: {plain_box: true, evaluations_per_variable_from: 5000}, use: [algo=peaks]}
  - {use: [algo=auto]}
finish:
  - {when: {noisy: true}, use: [finish=denoise, finish.all_minima=true]}
  - {when: {listable: true}, use: [finish=exhaustive]}
  - {when: {variables_above: 300}, use: [finish=all_minima_large]}
  - {use: [finish=all_minima]}
