# The tables of conf/call/ as each release had them, newest first. A checkpoint goes on by its own
# release's, and overrides that do not fit today's algorithm are tried on these.
0.2.0:
  minimize: &minimize
    algo:
      - {when: {variables_above: 300}, use: [algo=portfolio_large]}
      - {use: [algo=auto]}
    finish:
      - {when: {noisy: true}, use: [finish=denoise]}
      - {when: {listable: true}, use: [finish=exhaustive]}
    model:
      - {when: {algo: auto}, use: [scheme.assisted_below=500]}
  least_squares: *minimize
  find_optima: &find_optima
    algo:
      - {when: {variables_above: 300}, use: [algo=peaks_large]}
      - {when: {plain_box: true, variables_up_to: 3}, use: [algo=peaks]}
      - {when: {plain_box: true, evaluations_per_variable_from: 5000}, use: [algo=peaks]}
      - {use: [algo=auto]}
    finish:
      - {when: {noisy: true}, use: [finish=denoise, finish.all_minima=true]}
      - {when: {listable: true}, use: [finish=exhaustive]}
      - {when: {variables_above: 300}, use: [finish=all_minima_large]}
      - {use: [finish=all_minima]}
    model:
      - {when: {algo: auto}, use: [scheme.assisted_below=500]}
  all_fits:
    <<: *find_optima
    algo:
      - {when: {variables_above: 300}, use: [algo=peaks_large]}
      - {use: [algo=auto]}
0.1.0:
  minimize:
    algo:
      - {when: {variables_above: 300}, use: [algo=portfolio_large]}
      - {use: [algo=portfolio]}
  find_optima:
    algo:
      - {when: {variables_above: 300}, use: [algo=peaks_large]}
      - {use: [algo=peaks]}
    finish:
      - {when: {variables_above: 300}, use: [finish=all_minima_large]}
      - {use: [finish=all_minima]}
  color_graph:
    algo:
      - {use: [algo=sma]}
