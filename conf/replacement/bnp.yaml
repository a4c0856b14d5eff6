# Best non-penalised. Its threshold comes from the diversity controller.
_target_: memopt.replacement.BestNonPenalised
