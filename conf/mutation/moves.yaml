_target_: memopt.mutation.Moves
probability: 0.125  # That an offspring is mutated.
moves: 2
