"""The tracking process. It mirrors a job or a sweep until its standard input closes."""

import gc
import json
import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import redirect_stdout
from pathlib import Path

from memopt.analysis.reading import read_job
from memopt.analysis.records import ARTIFACTS, JOB, Record
from memopt.core.errors import InputError
from memopt.experiment.tracking.mirror import Mirror
from memopt.experiment.tracking.store import Store, explain

PAUSE_SECONDS = 1.0


def follow(uri: str, experiment: str, folder: str, owner: str) -> str:
    has_ended = threading.Event()

    def listen() -> None:
        sys.stdin.read()
        has_ended.set()

    threading.Thread(target=listen, daemon=True).start()
    mirror, seen = Mirror(Store(uri, experiment)), dict[Path, int]()
    jobs: dict[Path, Record] = {}
    while True:
        is_last = has_ended.is_set()
        for path, job in _changed_jobs(Path(folder), seen):
            if owner in (job.get("id"), (job.get("sweep") or {}).get("id")):
                jobs[path] = job
                mirror.show(path, job)
        if not is_last:
            has_ended.wait(PAUSE_SECONDS)
        elif mirror.conclude(jobs):
            return mirror.directions()
        else:
            time.sleep(PAUSE_SECONDS)  # A sweep's jobs can outlive its own process.


def _changed_jobs(root: Path, seen: dict[Path, int]) -> Iterator[tuple[Path, Record]]:
    paths = [root / JOB] if (root / JOB).exists() else sorted(root.rglob(JOB))
    for path in paths:
        status = path.stat()
        if ARTIFACTS not in path.parts and seen.get(path) != status.st_mtime_ns + status.st_size:
            seen[path] = status.st_mtime_ns + status.st_size
            try:
                yield path.parent, read_job(path.parent)
            except InputError:
                continue  # Somebody else's file.


if __name__ == "__main__":
    gc.freeze()  # MLflow's import leaves many objects, which each collection would visit.
    request = json.loads(sys.stdin.readline())
    try:
        with redirect_stdout(sys.stderr):
            reply = {"directions": follow(**request)}
    except Exception as error:
        reply = {"error": explain(error, request["uri"])}
    print(json.dumps(reply), flush=True)
    os._exit(0)  # A job is waiting, and all is committed. A tidy exit takes most of a second.
