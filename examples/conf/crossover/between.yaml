_target_: my_parts.Between
reach: 0.5
