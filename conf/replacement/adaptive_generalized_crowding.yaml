_target_: memopt.replacement.ParentCrowding
phi: 0.25  # 0.25 or 0.75 in the paper, whose parents come from tournaments here.
scaled: false
adaptive: true
