# The 12 functions of CEC 2022, from the ioh package.
_target_: memopt.problems.cec2022.instances
function: null  # 1 to 12, or a list. By default, all.
dim: 10  # Or 20.
