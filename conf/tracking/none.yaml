_target_: memopt.experiment.tracking.NoTracking
