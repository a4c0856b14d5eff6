_target_: memopt.local_search.Descent
kind: -1  # One kind of move, by its number. With -1, those whose costs are known, or else all.
