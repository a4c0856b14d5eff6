# @package _global_
# Our own search for all the best optima, and the default of memopt.find_optima. See docs/peaks.md.
defaults:
  - override /problem: cec2013
  - override /crossover: uniform
  - override /local_search: cmaes
scheme:
  _target_: memopt.schemes.Peaks
  descent: {_target_: memopt.local_search.QuasiNewton, step: 1, memory: 30, hope: 100}
  survey_share: 2  # Up to three dimensions. Above, it falls as 1 / D.
  roam_share: 1.5
  hop_share: 5
  among_share: 20  # If all its descents end at a best optimum, and less as fewer do.
  selected: 0.35  # Of a survey's sample.
  offspring: 0.25  # Of optima, as a share of that sample.
  repulsion: 0.95  # A search keeps up to this share of its first distance from each best optimum.
  shortest_step: 0.01  # Of a roaming search, as a share of the box.
  longest_step: 0.2
  among:
    _target_: memopt.schemes.Among
    rivals: 3  # A start lies near the least often found of so many optima.
    shortest: 0.4  # Its distance from the mean of some, as a multiple of their own.
    longest: 2
  hops:
    _target_: memopt.schemes.Hops
    shortest: 0.025  # In three dimensions, as a share of the distance to anything better.
    longest: 0.5
    largest_multiple: 4  # Of the population, after hops have failed.
    patience: 10  # So many failed hops make a funnel e times less promising.
    jumps: 10  # Tried at once, for each variable.
    neighbours: 4  # The minima whose differences they are, for each variable.
paper:
  cmaes: {step: 1, stops: true, hope: 20}
