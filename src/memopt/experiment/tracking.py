"""Tracking, as a job sees it.

MLflow runs in a process of its own, which reads the job's files. So its slow start overlaps the
search, nothing that goes wrong in it can cost a result, and it outlives a job that is killed for
long enough to say so.
"""

import json
import logging
import os
import re
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from memopt.analysis.records import Record
from memopt.core.errors import InputError

PATIENCE_SECONDS = 120
PATIENCE_ON_INTERRUPT = 0.3
_DEFAULT_ENVIRONMENT = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_MODEL_CATALOG_URI": "",
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "1",
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "10",
}


def without_credentials(text: str) -> str:
    return re.sub(r"(?<=://)[^/\s\"]+@", "", text)


class NoTracking:
    @contextmanager
    def watch(self, folder: Path) -> Iterator["NoTracking"]:
        yield self

    def instance_finished(self, identity: Record) -> None:
        pass


@dataclass(frozen=True)
class Mlflow:
    uri: str | None
    experiment: str

    def __post_init__(self) -> None:
        if not self.experiment.strip():
            raise InputError(
                f"tracking.experiment='{self.experiment}' is not allowed: give a name."
            )

    @contextmanager
    def watch(self, folder: Path) -> Iterator["_Tracker | NoTracking"]:
        uri = self.uri or os.environ.get("MLFLOW_TRACKING_URI") or "sqlite:///mlflow.db"
        try:
            tracker = _Tracker(folder)
        except OSError as error:
            _warn(str(error))
            yield NoTracking()
            return
        tracker.send(uri=uri, experiment=self.experiment)
        try:
            yield tracker
        except KeyboardInterrupt:
            tracker.finish("KILLED", "", PATIENCE_ON_INTERRUPT)
            raise
        except Exception as error:
            tracker.finish("FAILED", f"{type(error).__name__}: {error}", PATIENCE_SECONDS)
            raise
        reply = tracker.finish("FINISHED", "", PATIENCE_SECONDS)
        if "directions" in reply:
            print(reply["directions"], flush=True)
        else:
            _warn(reply["error"])


class _Tracker:
    def __init__(self, folder: Path) -> None:
        self.process = subprocess.Popen(
            [sys.executable, "-m", "memopt.experiment.mlflow_view", str(folder)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=_DEFAULT_ENVIRONMENT | dict(os.environ),
            bufsize=0,
            start_new_session=True,  # Out of reach of the terminal's Ctrl-C.
        )

    def send(self, **message: Any) -> None:
        assert self.process.stdin
        with suppress(OSError):  # If it has died, `finish` says why.
            self.process.stdin.write(json.dumps(message).encode() + b"\n")

    def instance_finished(self, identity: Record) -> None:
        self.send(instance=identity)

    def finish(self, status: str, error: str, patience: float) -> dict[str, str]:
        self.send(status=status, error=error)
        try:
            reply, _ = self.process.communicate(timeout=patience)
            return json.loads(reply.splitlines()[-1])
        except subprocess.TimeoutExpired:
            return {"error": f"it is still busy after {patience} s, and is left to go on"}
        except (IndexError, ValueError):
            return {"error": f"its process ended with code {self.process.returncode}"}


def _warn(reason: str) -> None:
    logging.getLogger("memopt").warning(
        "Warning: MLflow tracking failed: %s\nThe results on disk are complete.",
        without_credentials(reason),
    )
