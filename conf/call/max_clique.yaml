# What memopt.max_clique runs.
algo:
  - {use: [algo=sma]}
local_search:
  - {use: [local_search=clique_tabu]}
