_target_: memopt.local_search.PairClimb
