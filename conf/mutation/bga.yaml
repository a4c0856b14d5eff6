_target_: memopt.mutation.Bga
probability: ${oc.select:paper.bga.probability,0.125}  # That an offspring is mutated.
per_gene: ${oc.select:paper.bga.per_gene,false}  # Each gene with probability 1/D, not just one.
range: ${oc.select:paper.bga.range,0.1}  # As a share of the bounds.
