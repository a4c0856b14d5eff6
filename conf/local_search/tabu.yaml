_target_: memopt.local_search.Tabu
kind: -1  # One kind of move, by its number. With -1, those whose costs are known, or else all.
tenure: 0.5  # The longest, as a share of the genes.
horizon: 5  # Of the long-term aspiration, times the square of the number of genes.
candidates: 30  # In an iteration, where no costs are known.
