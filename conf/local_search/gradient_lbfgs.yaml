# For a function with a gradient of its own: see docs/gradients.md.
_target_: memopt.local_search.GradientLbfgs
step: 0.1  # The first move, as a share of the niche.
memory: 30  # The moves from which it learns the curvature.
# It ends when so many times its latest gains would not reach the goal that the scheme has set.
hope: 1000
