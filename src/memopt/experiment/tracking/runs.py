"""The MLflow runs of some jobs, by the ids in the jobs' files, so that none is made twice."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any
from zlib import crc32

from mlflow.entities import RunTag

from memopt.analysis.records import Record
from memopt.experiment.tracking.store import FAMILY, NOTE, Store

ID, _STATE, PARENT = "memopt.id", "memopt.state", "mlflow.parentRunId"
_CHECKSUM = "memopt.note_checksum"


@dataclass
class Run:
    id: str
    family: str
    state: str = ""  # What it was last closed with, once all else was logged.
    has_curves: bool = False
    tags: dict[str, str] = field(default_factory=dict)
    values: dict[str, str] = field(default_factory=dict)  # Its parameters.
    params: list[Any] = field(default_factory=list)  # These two wait for the next batch.
    metrics: list[Any] = field(default_factory=list)

    def shows(self, state: str) -> bool:
        """A finished job changes only by gaining runs, and then gets new rows."""
        return self.state == state or self.state.startswith("FINISHED")


class Runs:
    def __init__(self, store: Store) -> None:
        self.store, self.client = store, store.client
        self.known: dict[str, Run] = {}
        self.deleted: set[str] = set()  # By the user, while we were at work. They stay so.
        self.searched: set[str] = set()

    def recall(self, family: str) -> None:
        """Learn what the store has, unless that is known."""
        if family in self.searched:
            return
        found = {}
        for run in self.store.runs_of(family):
            has_curves = any(name.startswith("curve/") for name in run.data.metrics)
            tags = run.data.tags
            state = tags[_STATE] if tags.get(_STATE, "").startswith(run.info.status) else ""
            found[tags[ID]] = Run(
                run.info.run_id, family, state, has_curves, dict(tags), dict(run.data.params)
            )
        gone = {key for key, run in self.known.items() if run.family == family} - found.keys()
        self.deleted |= gone
        self.known = {key: run for key, run in self.known.items() if key not in gone} | found
        self.searched.add(family)

    def forget(self) -> None:
        """After a failure, which may have been a lost reply, or after another process's turn."""
        self.searched.clear()

    def is_current(self, key: str, state: str) -> bool:
        return key in self.deleted or (key in self.known and self.known[key].shows(state))

    def drop_if_outgrown(self, job: Record) -> None:
        """MLflow can change no parameter and remove no point. So added runs need new rows."""
        run = self.known.get(job["id"])
        had = run.values.get("runs", "") if run else ""
        if had.isdecimal() and int(had) < job.get("config", {}).get("runs", 0):
            # The job's own row is last, so that a later attempt still finds it.
            for key in sorted((k for k in self.known if k.startswith(job["id"])), reverse=True):
                self.client.delete_run(self.known.pop(key).id)

    def tag(self, run: Run, tags: dict[str, str]) -> None:
        """A description that the user has edited stays."""
        note = run.tags.get(NOTE, "")
        # Releases up to 0.2.0 left no checksum, and wrote one indented block.
        is_ours = not note or run.tags.get(_CHECKSUM) == _checksum(note) or note.startswith("    ")
        tags = _signed({k: v for k, v in tags.items() if k != NOTE or is_ours})
        if changed := {k: v for k, v in tags.items() if run.tags.get(k) != v}:
            self.client.log_batch(run.id, tags=[RunTag(*pair) for pair in changed.items()])
            run.tags |= changed

    def open(self, key: str, name: str, job: Record, tags: dict[str, str]) -> Run:
        """Find it, or make it. Only its closing changes a description."""
        run = self.known.get(key)
        if run and run.state and run.has_curves and not run.state.startswith("FINISHED"):
            # The first release logged an unfinished job's curves, and MLflow cannot remove points.
            del self.known[key]
            self.client.delete_run(run.id)
            run = None
        if run:
            self.tag(run, {k: v for k, v in tags.items() if k != NOTE or k not in run.tags})
        else:
            family = (job.get("sweep") or job)["id"]
            tags = _signed(tags) | {ID: key, FAMILY: family, "memopt.version": job["version"]}
            start = int(job["started"] * 1000)
            made = self.client.create_run(self.store.experiment_id, start, tags, name[:250])
            run = self.known[key] = Run(made.info.run_id, family, tags=tags)
        return run

    def flush(self, run: Run, *tags: Any) -> None:
        if run.metrics or run.params or tags:
            self.client.log_batch(run.id, run.metrics, run.params, tags)
            run.metrics, run.params = [], []

    def reopen(self, key: str) -> None:
        """Show a run that had ended as running again."""
        if (run := self.known[key]).state:
            self.client.update_run(run.id, "RUNNING")
            run.state = ""

    @contextmanager
    def closing(self, key: str, status: str, state: str, ended: float) -> Iterator[None]:
        """It gets its status whatever fails, but its state only if all was logged."""
        run = self.known[key]
        try:
            yield
            self.flush(run, RunTag(_STATE, state))
        finally:
            with suppress(Exception):  # If this is what failed, its error is on its way.
                self.flush(run)
            self.client.set_terminated(run.id, status, int(ended * 1000))
        run.state = state


def _signed(tags: dict[str, str]) -> dict[str, str]:
    return tags | {_CHECKSUM: _checksum(tags[NOTE])} if NOTE in tags else tags


def _checksum(text: str) -> str:
    return str(crc32(text.encode(errors="replace")))
