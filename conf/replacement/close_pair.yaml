_target_: memopt.replacement.ClosePair
proportionate: ${oc.select:paper.close_pair.proportionate,false}  # Fitness-spacing proportionate.
relative: ${oc.select:paper.tolerance.relative,false}  # The wheel suits values of any scale.
