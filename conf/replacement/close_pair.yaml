_target_: memopt.replacement.ClosePair
proportionate: ${oc.select:paper.close_pair.proportionate,false}  # Fitness-spacing proportionate.
