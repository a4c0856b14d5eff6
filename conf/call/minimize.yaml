# What memopt.minimize runs. Under each heading, the first row that fits gives its overrides.
algo:
  - {when: {variables_above: 300}, use: [algo=portfolio_large]}  # It keeps no D × D matrix.
  - {use: [algo=auto]}
finish:
  - {when: {noisy: true}, use: [finish=denoise]}
  - {when: {listable: true}, use: [finish=exhaustive]}
