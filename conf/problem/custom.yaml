# @package _global_
# Your own Python function of a real vector.
problem:
  _target_: memopt.problems.custom.instances
  objective: null  # Such as my_module.f, which takes a NumPy vector and returns a number.
  jac: null  # Its gradient, such as my_module.df, or true if the objective returns that too.
  bounds: null  # Such as [[-5,5],[-5,5]].
  args: []  # Further arguments of the objective.
  x0: null  # A first guess.
  integrality: null  # Such as [true,false].
  constraints: null  # Such as my_module.limits: one of SciPy's constraints, or a list of them.
  noisy: false  # Its values vary at one point. It chooses finish=denoise.
  vectorized: false  # It takes a matrix, with a point in each column.
  maximise: false
  residuals: false  # It returns residuals, and the value is half the sum of their squares.
# The scale of its values is unknown, so no tolerance is absolute.
paper:
  tolerance: {relative: true, min_improvement: 1e-12}
  mts_ls2: {negligible: 1e-15}
