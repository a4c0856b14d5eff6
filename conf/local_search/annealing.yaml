_target_: memopt.local_search.Annealing
kind: -1  # One kind of move, by its number. With -1, those whose costs are known, or else all.
length: 1000  # Of the first cooling. Each further one is twice as long.
# Temperatures, as shares of the mean change by a move.
hot: 0.2
cold: 0.002
