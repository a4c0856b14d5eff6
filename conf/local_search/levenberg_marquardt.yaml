_target_: memopt.local_search.LevenbergMarquardt
damping: 0.01  # The first λ, as a share of the largest curvature.
# It ends when so many times its latest gains would not reach the goal that the scheme has set.
hope: 1000
calibrates: true  # Near the goal, or where it stalls, its steps follow each parameter's effect.
