_target_: my_parts.Nudge
probability: 0.1
step: 0.05
