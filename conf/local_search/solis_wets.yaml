_target_: memopt.local_search.SolisWets
step: ${oc.select:paper.solis_wets.step,0.25}  # The first ρ, as a share of the niche.
successes: ${oc.select:paper.solis_wets.successes,5}  # So many in a row double ρ.
failures: ${oc.select:paper.solis_wets.failures,3}  # So many in a row halve it.
