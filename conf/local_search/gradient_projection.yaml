_target_: memopt.local_search.GradientProjection
step: 0.1  # The first move, as a share of the niche.
memory: 30  # The moves from which it learns the curvature.
# It ends when so many times its latest gains would not reach the goal that the scheme has set.
hope: 1000
rescales: true  # It goes on with steps of the point's own size, if that is far smaller.
