_target_: memopt.replacement.Roulette
relative: ${oc.select:paper.tolerance.relative,false}  # The wheel suits values of any scale.
