"""Opening an MLflow store that other jobs may be opening too."""

import json
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import nullcontext
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from urllib.parse import urlencode

import requests
from filelock import FileLock
from mlflow import MlflowClient
from mlflow.exceptions import MlflowException
from sqlalchemy import URL, NullPool, create_engine, make_url

from memopt.analysis.records import ARTIFACTS
from memopt.config.overrides import shell_words
from memopt.experiment.credentials import without_credentials
from memopt.experiment.tracking.database import create_database

PING_SECONDS = 3
FAMILY = "memopt.family"  # The tag that all runs of one job or sweep share.
PLACE = "memopt.place"  # The tag that a view sorts by.
_KIND = {"mlflow.experimentKind": "custom_model_development"}  # Or the UI opens on chat traces.
_NAME_COLUMN = "attributes.`Run Name`"
_SQLITE = "sqlite:///"


class Store:
    def __init__(self, uri: str, experiment: str) -> None:
        if "://" not in uri and uri.partition("?")[0].endswith(".db"):
            uri = _SQLITE + uri
        url = make_url(uri) if uri.startswith(_SQLITE) else None
        is_file = url and url.database and "uri" not in url.query  # That means SQLite's own syntax.
        self.file = Path(url.database).resolve() if url and is_file else None
        self.uri = _uri_of(self.file, url.query) if url and self.file else uri
        self.ping()
        with FileLock(f"{self.file}.lock") if self.file else nullcontext():
            if self.file and not self.file.exists():
                create_database(self.file)
            self.client = MlflowClient(self.uri)
            self.experiment_id = self._find_or_create(experiment)

    def ping(self) -> None:
        """Raises within seconds if a server is down, where MLflow may wait for minutes."""
        uri = self.uri
        if uri.startswith("http"):
            try:
                status = requests.get(f"{uri.rstrip('/')}/health", timeout=PING_SECONDS).status_code
            except requests.exceptions.SSLError:
                return  # It answered, and MLflow has settings of its own for certificates.
            except (requests.ConnectionError, requests.Timeout):
                raise ConnectionError(f"{without_credentials(uri)} does not answer") from None
            if status in (502, 503, 504):
                raise ConnectionError(f"{without_credentials(uri)} answers with error {status}")
        elif uri.startswith(("postgresql", "mysql", "mssql")):
            timeout = {} if uri.startswith("mssql") else {"connect_timeout": PING_SECONDS}
            create_engine(uri, connect_args=timeout, poolclass=NullPool).connect().close()

    def runs_of(self, family: str) -> Iterator[Any]:
        condition, token = f"tags.`{FAMILY}` = '{family}'", None
        while True:
            page = self.client.search_runs([self.experiment_id], condition, page_token=token)
            yield from page
            if not (token := page.token):
                return

    def log_bytes(self, run: str, name: str, content: bytes) -> None:
        with TemporaryDirectory() as folder:
            (Path(folder) / name).write_bytes(content)
            self.client.log_artifact(run, str(Path(folder) / name))

    def save_view(self, family: str, name: str, top: str, columns: Sequence[str]) -> None:
        """A view of the runs' table, with the `top` run open and the columns after the name.

        By itself, the UI folds all runs into one row, shows no metric, and cuts names short.
        """
        state = {
            "searchFilter": f"tags.`{FAMILY}` = '{family}'",
            "orderByKey": f"tags.`{PLACE}`",
            "orderByAsc": True,
            "runsExpanded": {top: True},
            "selectedColumns": columns,
            "columnOrder": [_NAME_COLUMN, *columns],
            "columnWidths": {_NAME_COLUMN: 330},
        }
        view = {"name": name, "createdAt": int(time.time() * 1000), "state": json.dumps(state)}
        tag = f"mlflow.sharedViewState.{family[:12]}"
        self.client.set_experiment_tag(self.experiment_id, tag, json.dumps(view))

    def directions(self, family: str) -> str:
        """How to open the UI on that view."""
        query = f"workflowType=machine_learning&viewStateShareKey={family[:12]}"
        page = f"/#/experiments/{self.experiment_id}/runs?{query}"
        uri = without_credentials(self.uri)
        if uri.startswith("http"):
            return f"MLflow: {uri.rstrip('/')}{page}"
        command = shell_words("mlflow", "ui", "--backend-store-uri", uri)
        return f"MLflow: {command}\n  then open http://127.0.0.1:5000{page}"

    def _find_or_create(self, name: str) -> str:
        experiment = self.client.get_experiment_by_name(name)
        if experiment is None:
            # Absolute, or the UI finds artifacts only when it is started in this folder.
            artifacts = (self.file.parent / ARTIFACTS).as_uri() if self.file else None
            try:
                return self.client.create_experiment(name, artifacts, _KIND)
            except MlflowException:  # Another job may have just made it.
                experiment = self.client.get_experiment_by_name(name)
                if experiment is None:
                    raise
        if experiment.lifecycle_stage == "deleted":
            raise MlflowException(
                f"the experiment {name} was deleted. Restore it, or give tracking.experiment"
            )
        return experiment.experiment_id


def _uri_of(file: Path, query: Mapping[str, Any]) -> str:
    """Escaped only if it must be: MLflow makes a stray folder for an escaped name."""
    url = URL.create("sqlite", database=str(file), query=query)
    plain = f"{_SQLITE}{file}"
    if query:
        plain += f"?{urlencode(query, doseq=True)}"
    return plain if make_url(plain) == url else url.render_as_string()
