_target_: memopt.mutation.Umd
probability: ${oc.select:paper.umd.probability,1}  # That an offspring is mutated.
min_rate: ${oc.select:paper.umd.min_rate,0.1}  # min_pm
max_rate: ${oc.select:paper.umd.max_rate,0.15}  # max_pm
