# Generated landscapes of equal minima in wells of unequal size, all of which are to be found.
_target_: memopt.problems.wells.instances
dim: 5
peaks: 20  # The number of minima.
shape: null  # round, ill_conditioned, skewed or rippled, or a list. By default, all.
layout: null  # spread or crowded, or a list. By default, both.
cliffs: false  # Whether a point belongs to the nearest well, in widths, and not to the lowest.
instance_seed: 0
