_target_: memopt.mutation.NoMutation
