# @package _global_
# SciPy's dual annealing.
scheme: {_target_: my_solver.Annealing}
