_target_: memopt.selection.NegativeAssortative
candidates: ${oc.select:paper.negative_assortative.candidates,3}  # n_ass
