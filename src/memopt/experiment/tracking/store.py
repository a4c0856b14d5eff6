"""Opening an MLflow store that other jobs may be opening too."""

import json
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import nullcontext, suppress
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
from memopt.experiment.credentials import DATABASES, without_credentials
from memopt.experiment.tracking.database import create_database

PING_SECONDS = 3
FAMILY = "memopt.family"  # The tag that all runs of one job or sweep share.
PLACE = "memopt.place"  # The tag that a view sorts by.
NOTE = "mlflow.note.content"  # The tag of a description.
MOST_VIEWS = 20  # Of ours. The UI lets a user save one only while there are fewer than 40.
_VIEW = "mlflow.sharedViewState."
_ABOUT = {
    "mlflow.experimentKind": "custom_model_development",
    # The front page shows this. Its link leads to chat traces, whatever the kind.
    NOTE: "Model training (top left) shows these runs.",
}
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
        elif uri.startswith(DATABASES):
            timeout = {} if uri.startswith("mssql") else {"connect_timeout": PING_SECONDS}
            create_engine(uri, connect_args=timeout, poolclass=NullPool).connect().close()

    def runs_of(self, family: str) -> Iterator[Any]:
        condition, token = f"tags.`{FAMILY}` = '{family}'", None
        while True:
            page = self.client.search_runs([self.experiment_id], condition, page_token=token)
            yield from page
            if not (token := page.token):
                return

    def log_files(self, run: str, files: Iterable[tuple[str, bytes]]) -> None:
        with TemporaryDirectory() as folder:
            for name, content in files:
                (Path(folder) / name).write_bytes(content)
            self.client.log_artifacts(run, folder)

    def save_view(self, family: str, name: str, place: str, columns: Sequence[str]) -> None:
        """A view of the rows whose place begins so, with the columns after the name.

        By itself, the UI folds all rows into one, shows no metric, cuts names short, and draws ten.
        """
        condition = f"tags.`{FAMILY}` = '{family}'"
        state = {
            "searchFilter": f"{condition} and tags.`{PLACE}` LIKE '{place}%'"
            if place
            else condition,
            "orderByKey": f"tags.`{PLACE}`",
            "orderByAsc": True,
            "runsHiddenMode": "SHOW_ALL",
            "compareRunCharts": [],  # The UI fills the sections. Three abreast would cut titles.
            "compareRunSections": [
                {"uuid": section, "name": section, "display": True, "columns": 2}
                for section in ("curve", "Model metrics")
            ],
            "selectedColumns": columns,
            "columnOrder": [_NAME_COLUMN, *columns],
            "columnWidths": {_NAME_COLUMN: 360},
        }
        view = {"name": name, "createdAt": int(time.time() * 1000), "state": json.dumps(state)}
        self.client.set_experiment_tag(self.experiment_id, _VIEW + family[:12], json.dumps(view))
        tags = self.client.get_experiment(self.experiment_id).tags
        # A view that a user has saved from ours has its filter, but another key.
        ours = [
            k
            for k, v in tags.items()
            if k.startswith(_VIEW) and f"{FAMILY}` = '{k[len(_VIEW) :]}" in v
        ]
        for key in sorted(ours, key=lambda k: json.loads(tags[k])["createdAt"])[:-MOST_VIEWS]:
            with suppress(MlflowException):  # Another job may have just removed it.
                self.client.delete_experiment_tag(self.experiment_id, key)

    def directions(self, family: str) -> str:
        """How to open the UI on that view."""
        query = f"workflowType=machine_learning&viewStateShareKey={family[:12]}"
        page = f"/#/experiments/{self.experiment_id}/runs?{query}"
        uri = without_credentials(self.uri)
        if uri.startswith("http"):
            return f"MLflow: {uri.rstrip('/')}{page}"
        command = shell_words("mlflow", "ui", "--backend-store-uri", uri)
        if uri != self.uri:
            is_postgresql = uri.startswith("postgresql")
            command += f"\n  (with the password in {'PGPASSWORD' if is_postgresql else 'the URI'})"
        return f"MLflow: {command}\n  then open http://127.0.0.1:5000{page}"

    def _find_or_create(self, name: str) -> str:
        experiment = self.client.get_experiment_by_name(name)
        if experiment is None:
            # Absolute, or the UI finds artifacts only when it is started in this folder.
            home = self.file.parent if self.file else Path.cwd()
            is_database = self.file or self.uri.startswith(DATABASES)
            artifacts = (home / ARTIFACTS).as_uri() if is_database else None
            try:
                return self.client.create_experiment(name, artifacts, _ABOUT)
            except MlflowException:  # Another job may have just made it.
                experiment = self.client.get_experiment_by_name(name)
                if experiment is None:
                    raise
        if experiment.lifecycle_stage == "deleted":
            raise MlflowException(
                f"the experiment {name} was deleted. Restore it, or give tracking.experiment"
            )
        if NOTE not in experiment.tags:
            with suppress(MlflowException):  # It may be shared, and not ours to edit.
                self.client.set_experiment_tag(experiment.experiment_id, NOTE, _ABOUT[NOTE])
        return experiment.experiment_id


def _uri_of(file: Path, query: Mapping[str, Any]) -> str:
    """Escaped only if it must be: MLflow makes a stray folder for an escaped name."""
    url = URL.create("sqlite", database=str(file), query=query)
    plain = f"{_SQLITE}{file}"
    if query:
        plain += f"?{urlencode(query, doseq=True)}"
    return plain if make_url(plain) == url else url.render_as_string()
