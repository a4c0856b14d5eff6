_target_: memopt.niching.Regions
nd: ${oc.select:paper.regions.nd,10}  # ND_0: the first, or only, number of divisions of each axis.
updates: ${oc.select:paper.regions.updates,3}  # u
growth: ${oc.select:paper.regions.growth,2}  # m_u
