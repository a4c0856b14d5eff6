_target_: memopt.problems.cec2013.instances
function: null  # 1 to 20, or a list. By default, all.
