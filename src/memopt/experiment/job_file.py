"""job.json: what a job is, and how far it has come. Tracking and resuming rely on it."""

import json
import re
import time
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from memopt import __version__
from memopt.analysis.reading import read_job
from memopt.analysis.records import FORMAT, JOB, RESULTS, Record
from memopt.core.errors import InputError
from memopt.core.persistence.atomic_write import replace_file
from memopt.core.persistence.fingerprint import fingerprint
from memopt.core.problem import Problem
from memopt.experiment.credentials import without_credentials

_LOCK = ".job.lock"


class JobFile:
    def __init__(self, folder: Path, **fields: Any) -> None:
        self.folder = folder
        first = {"format": FORMAT, "version": __version__, "id": uuid.uuid4().hex}
        self.fields: Record = first | {"started": time.time(), "finished": []} | fields

    def update(self, **fields: Any) -> None:
        self.fields |= fields
        write_record(self.folder / JOB, self.fields)

    @contextmanager
    def running(self) -> Iterator[None]:
        self.update(status="RUNNING", error=None, ended=None)
        try:
            yield
        except Exception as error:
            self.end("FAILED", describe(error))
            raise
        except BaseException:
            self.end("KILLED")
            raise
        self.end("FINISHED")

    def end(self, status: str, error: str | None = None) -> None:
        self.update(status=status, error=error, ended=time.time())


def write_record(path: Path, record: Record) -> None:
    text = json.dumps(_without_credentials(record), indent=2, default=str)
    replace_file(path, text.encode() + b"\n")


def begun_job(folder: Path) -> Record:
    """Its job.json, if that is of a job that came as far as its first run."""
    try:
        saved = read_job(folder)
    except InputError:  # Somebody else's file.
        return {}
    return saved if "config" in saved else {}


def is_damaged(folder: Path) -> bool:
    """Whether its job.json is empty or cut short, as a crash of the machine may leave it."""
    try:
        json.loads((folder / JOB).read_bytes())
    except (ValueError, OSError) as error:
        return isinstance(error, ValueError)
    return False


def with_runs(saved: Record, runs: int) -> Record:
    """A job.json with at least so many runs. If that adds any, no instance is finished."""
    if runs <= saved["config"]["runs"]:
        return saved
    return saved | {"config": saved["config"] | {"runs": runs}, "finished": [], "status": "KILLED"}


def note_runs(folder: Path, runs: int) -> None:
    """In Hydra's copy of the config, which runs the job again."""
    if (path := folder / ".hydra/config.yaml").exists():
        text = path.read_bytes()
        if (noted := re.sub(rb"(?m)^runs: [^\r\n]*", b"runs: %d" % runs, text)) != text:
            replace_file(path, noted)


def describe(error: Exception) -> str:
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"


def digests(problems: Sequence[Problem]) -> list[str]:
    """Before any run, which would change their scratch space."""
    return [fingerprint([problem.encoding, problem.objective]) for problem in problems]


def has_results(folder: Path) -> bool:
    return (folder / RESULTS).exists() and (folder / RESULTS).stat().st_size > 0


def refuse_results(folder: Path, key: str = "hydra.run.dir", home: Path | None = None) -> None:
    """`key` has chosen the folder, and `home` is that of its sweep."""
    if has_results(folder):
        raise InputError(
            f"{folder / RESULTS} holds an earlier job's results. "
            f"Give another {key}, or go on with resume={home or folder}."
        )


def refuse_running(folder: Path) -> None:
    if (folder / _LOCK).exists():
        with occupying(folder):
            return


@contextmanager
def occupying(folder: Path) -> Iterator[None]:
    """The system lifts this lock when its process dies, so it tells a live job from a dead one."""
    lock = FileLock(folder / _LOCK)
    try:
        lock.acquire(timeout=1)
    except Timeout:
        raise InputError(f"A job is still running in {folder}.") from None
    try:
        yield
    finally:
        lock.release()


def is_alive(folder: Path) -> bool:
    try:
        with FileLock(folder / _LOCK, timeout=0):
            return False
    except OSError as error:  # In a folder that we cannot write to, we cannot tell.
        return isinstance(error, Timeout)


def _without_credentials(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_credentials(part) for key, part in value.items()}
    if isinstance(value, list):
        return list(map(_without_credentials, value))
    return without_credentials(value) if isinstance(value, str) and "://" in value else value
