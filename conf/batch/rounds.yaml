# What a call with batch_size or asynchronous=True wraps any algorithm in.
_target_: memopt.schemes.InRounds
size: 8  # Points in a round.
proposer:  # It fills what the algorithm leaves of a round.
  _target_: memopt.schemes.SteadyEvolution
  members: 10  # For each variable, at first.
  fewest_generations: 40  # A small budget has fewer members.
  best_share: 0.3
