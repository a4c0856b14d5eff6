"""From a config to runs, and from runs to results on disk and in MLflow."""
