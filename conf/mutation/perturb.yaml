_target_: memopt.mutation.Perturb
probability: ${oc.select:paper.perturb.probability,0.125}  # That an offspring is mutated.
strength: ${oc.select:paper.perturb.strength,0.1}  # The share of the genes that change.
