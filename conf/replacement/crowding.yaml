_target_: memopt.replacement.Crowding
window: 10000  # The whole population.
