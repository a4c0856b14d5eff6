_target_: my_parts.tang
dim: 2
tilt: 5
