# @package _global_
# As custom, for a function that returns residuals. It is the problem of memopt.least_squares.
defaults:
  - custom
  - _self_
problem:
  residuals: true
  loss: linear  # Or huber, soft_l1, cauchy or arctan, as in SciPy, to discount outliers
  f_scale: 1  # beyond this size.
  nan_policy: propagate  # Or omit, for readings that are missing, or raise.
paper:
  auto:
    descent: levenberg_marquardt
    restart_descent:
      {_target_: memopt.local_search.LevenbergMarquardt, damping: 0.3, hope: 3, calibrates: true}
    descent_share: 3
    # Each of the usual starts is followed by two that suit a model's parameters.
    descent_starts: [
      sample, small_sample, redrawn, sample, small_sample, redrawn, member, small_sample, redrawn,
      log_sample, small_sample, redrawn, hop, small_sample, redrawn,
      sample, small_sample, redrawn, sample, small_sample, redrawn, member, small_sample, redrawn,
      sample, small_sample, redrawn, hop, small_sample, redrawn]
    race_share: 0  # Many short descents do its work.
  all_minima: {descent: levenberg_marquardt, polish: bfgs}
