_target_: memopt.experiment.tracking.Mlflow
uri: null  # MLFLOW_TRACKING_URI, or else mlflow.db in the working folder.
experiment: memopt
