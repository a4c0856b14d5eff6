"""Tracking, as a job or a sweep sees it.

MLflow runs in a process of its own, which mirrors the jobs' files. So its slow start overlaps the
search, nothing that goes wrong in it can cost a result, and it outlives a job that is killed for
long enough to say so.
"""

import json
import os
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from memopt.config.overrides import shell_words
from memopt.core.errors import InputError
from memopt.experiment.credentials import explain, with_credentials, without_credentials
from memopt.experiment.sweep_file import folders_of, named

PATIENCE_SECONDS = 120
PATIENCE_ON_INTERRUPT = 0.3
DEFAULT_URI = "sqlite:///mlflow.db"
DEFAULT_ENVIRONMENT = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_MODEL_CATALOG_URI": "",
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "0",  # We try again ourselves, from what the store has.
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "10",
}

Warn = Callable[[str], None]


class NoTracking:
    def watch(self, folder: Path, owner: str, warn: Warn) -> AbstractContextManager[None]:
        return nullcontext()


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
    def watch(self, folder: Path, owner: str, warn: Warn) -> Iterator[None]:
        """Mirror the job, or the sweep, whose id is `owner`."""
        uri = with_credentials(self.uri or os.environ.get("MLFLOW_TRACKING_URI") or DEFAULT_URI)
        plain = without_credentials(uri)
        advice = "Results are safe on disk. To upload them later: " + shell_words(
            "memopt.upload", *named(folders_of(folder, owner)), "--uri", plain
        )
        if plain != uri:
            advice += "\n  (with the whole URI, password included, in MLFLOW_TRACKING_URI)"
        request = {"uri": uri, "experiment": self.experiment, "folder": str(folder.absolute())}
        tracker = _Tracker(request | {"owner": owner}, warn, advice)
        try:
            yield
        except KeyboardInterrupt:
            tracker.finish(PATIENCE_ON_INTERRUPT)
            raise
        except Exception:
            tracker.finish(PATIENCE_SECONDS)
            raise
        tracker.finish(PATIENCE_SECONDS)
        if tracker.is_alive():
            warn(f"Warning: MLflow is still busy after {PATIENCE_SECONDS} s, and is left to go on.")


class _Tracker(threading.Thread):
    """It listens to the tracking process, so that trouble is told at once."""

    def __init__(self, request: dict[str, str], warn: Warn, advice: str) -> None:
        super().__init__(daemon=True)
        self.uri, self.warn, self.advice, self.directions = request["uri"], warn, advice, ""
        try:
            self.errors = tempfile.TemporaryFile()  # noqa: SIM115 (`run` closes it)
            self.process = subprocess.Popen(
                [sys.executable, "-m", "memopt.experiment.tracking.follow"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self.errors,
                env=DEFAULT_ENVIRONMENT | dict(os.environ),
                bufsize=0,
                **_out_of_reach(),
            )
        except OSError as error:
            self._fail(str(error))
            return
        assert self.process.stdin
        with suppress(OSError):  # If it has died, `run` says so.
            self.process.stdin.write(json.dumps(request).encode() + b"\n")
        self.start()

    def run(self) -> None:
        assert self.process.stdout
        with self.process.stdout as lines, self.errors:
            for reply in (json.loads(line) for line in lines if line.startswith(b'{"')):
                if "warning" in reply:
                    self.warn(
                        f"Warning: MLflow is behind, and will be tried again: {reply['warning']}"
                    )
                    continue
                self.directions = reply.get("directions", "")
                if "error" in reply:
                    self._fail(reply["error"])
                threading.Thread(target=self.process.wait, daemon=True).start()  # It may linger.
                return
            self._fail(self._cause_of_death())

    def finish(self, patience: float) -> None:
        if self.ident:
            assert self.process.stdin
            self.process.stdin.close()
            self.join(patience)
            if self.directions:
                print(self.directions, flush=True)

    def _fail(self, cause: str) -> None:
        self.warn(f"Warning: MLflow tracking failed: {cause}\n{self.advice}")

    def _cause_of_death(self) -> str:
        if (code := self.process.wait()) < 0:
            return f"its process was ended by signal {-code} ({signal.strsignal(-code)})"
        self.errors.seek(0)
        text = self.errors.read()[-100_000:].decode(errors="replace")
        _, is_traceback, frames = text.rpartition("Traceback (most recent call last):\n")
        lines = [line for line in frames.splitlines() if line[:1].strip()] or [""]
        cause = lines[0 if is_traceback else -1]
        ending = f"its process ended with code {code}"
        return f"{ending}: {explain(cause, self.uri)}" if cause else ending


def _out_of_reach() -> dict[str, Any]:
    """How to start a process that neither the terminal's Ctrl-C nor its closing will end."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW}
    return {"start_new_session": True}
