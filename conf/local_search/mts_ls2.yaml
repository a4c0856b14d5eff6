_target_: memopt.local_search.MtsLs2
step: ${oc.select:paper.mts_ls2.step,0.5}  # The first SR, as a share of the niche.
longest_step: ${oc.select:paper.mts_ls2.longest_step,0.1}  # Its limit, as a share of the bounds.
together: ${oc.select:paper.mts_ls2.together,false}  # Move many variables at once, not one.
share: ${oc.select:paper.mts_ls2.share,0.25}  # Of the variables, when they move together.
negligible: ${oc.select:paper.mts_ls2.negligible,1e-12}  # A change of this share of the value is none.
