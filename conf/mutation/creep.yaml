_target_: memopt.mutation.Creep
probability: ${oc.select:paper.creep.probability,1}  # That an offspring is mutated.
range: ${oc.select:paper.creep.range,0.005}  # As a share of the bounds.
