"""Opening an MLflow store that other jobs may be opening too."""

import shlex
import subprocess
import sys
from contextlib import nullcontext
from pathlib import Path

from filelock import FileLock
from mlflow import MlflowClient
from mlflow.exceptions import MlflowException
from mlflow.store.db import utils as database
from sqlalchemy import URL, make_url

from memopt.experiment.tracking import without_credentials

_SQLITE = "sqlite:///"


class Store:
    def __init__(self, uri: str, experiment: str) -> None:
        if "://" not in uri and uri.endswith(".db"):
            uri = _SQLITE + uri
        name = make_url(uri).database if uri.startswith(_SQLITE) else None
        self.file = Path(name).resolve() if name else None
        self.uri = _uri_of(self.file) if self.file else uri
        with FileLock(f"{self.file}.lock") if self.file else nullcontext():
            if self.file and not self.file.exists():
                _create_database(self.file)
            self.client = MlflowClient(self.uri)
            self.experiment_id = self._find_or_create(experiment)

    def directions(self, run_id: str) -> str:
        """How to open the UI on a run."""
        page = f"/#/experiments/{self.experiment_id}/runs/{run_id}"
        uri = without_credentials(self.uri)
        if uri.startswith("http"):
            return f"MLflow: {uri.rstrip('/')}{page}"
        join = subprocess.list2cmdline if sys.platform == "win32" else shlex.join
        command = join([sys.executable, "-m", "mlflow", "ui", "--backend-store-uri", uri])
        return f"MLflow: {command}\n  then open http://127.0.0.1:5000{page}"

    def _find_or_create(self, name: str) -> str:
        experiment = self.client.get_experiment_by_name(name)
        if experiment is None:
            # Absolute, or the UI finds artifacts only when it is started in this folder.
            artifacts = (self.file.parent / "mlflow-artifacts").as_uri() if self.file else None
            try:
                return self.client.create_experiment(name, artifacts)
            except MlflowException:  # Another job may have just made it.
                experiment = self.client.get_experiment_by_name(name)
                if experiment is None:
                    raise
        if experiment.lifecycle_stage == "deleted":
            raise MlflowException(
                f"the experiment {name} was deleted. Restore it, or give tracking.experiment"
            )
        return experiment.experiment_id


def _uri_of(file: Path) -> str:
    """Escaped only if it must be: MLflow makes a stray folder for an escaped name."""
    plain = f"{_SQLITE}{file}"
    is_read_right = make_url(plain).database == str(file)
    return plain if is_read_right else URL.create("sqlite", database=str(file)).render_as_string()


def _create_database(file: Path) -> None:
    """Under another name at first: a half-made database is of no use to any later job."""
    draft = file.with_name(f"{file.name}.draft")
    draft.unlink(missing_ok=True)
    engine = database.create_sqlalchemy_engine(_uri_of(draft))
    database._initialize_tables(engine)
    engine.dispose()
    draft.replace(file)
