_target_: memopt.mutation.Differential
weight: ${oc.select:paper.differential.weight,0.5}  # F
nearest_base: ${oc.select:paper.differential.nearest_base,false}  # DE/nrand, not DE/rand.
neighbourhood: ${oc.select:paper.differential.neighbourhood,1.0}  # The nearest share gives donors.
