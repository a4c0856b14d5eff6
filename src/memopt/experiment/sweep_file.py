"""sweep-*.json: what a sweep was to do, written before its first job so that it can be finished.

Its name has the sweep's id, as sweeps may share a folder. Its paths are relative to that folder.
It holds the built-in config files, so that a later version finishes it with the same values.
"""

import os
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from memopt import __version__
from memopt.analysis.reading import read_record
from memopt.analysis.records import FORMAT, Record
from memopt.compat.configs import second_conf
from memopt.config import catalogue
from memopt.core.errors import InputError
from memopt.core.persistence.atomic_write import replace_file
from memopt.experiment.job_file import write_record

MOST_NAMED = 4


def write_sweep(folder: Path, key: str, **fields: Any) -> None:
    first = {"format": FORMAT, "version": __version__, "id": key, "started": time.time()}
    folder.mkdir(parents=True, exist_ok=True)
    save_sweep(folder, first | fields | {"conf": catalogue.texts()})


def save_sweep(folder: Path, saved: Record) -> None:
    write_record(_path(folder, saved["id"]), saved)


def read_sweep(folder: Path, key: str) -> Record:
    """Or nothing, if it has no file."""
    return read_record(path) if (path := _path(folder, key)).exists() else {}


def sweeps_under(root: Path) -> list[tuple[Path, Record]]:
    """Each one's folder and file, oldest first."""
    found = []
    for path in root.rglob(f"sweep-{'[0-9a-f]' * 12}.json") if root.is_dir() else ():
        saved = read_record(path)
        if lacked := {"id", "started", "command", "jobs"} - saved.keys():
            raise InputError(f"{path} is damaged: it has no {', '.join(sorted(lacked))}.")
        found.append((path.parent, saved))
    return sorted(found, key=lambda pair: pair[1]["started"])


def built_in_of(folder: Path, saved: Record) -> Path:
    """The built-in files that it began with. A copy lies beside it, where its jobs can read it."""
    texts = saved.get("conf") or second_conf()
    if texts == catalogue.texts():
        return catalogue.CONF
    copy = folder.resolve() / (catalogue.COPY_OF_CONF + saved["id"][:12])
    for name, text in texts.items():
        if not (path := (copy / name).resolve()).is_relative_to(copy):
            raise InputError(f"{_path(folder, saved['id'])} is damaged: it names the file {name}.")
        path.parent.mkdir(parents=True, exist_ok=True)
        replace_file(path, text.encode())
    return copy


def folders_of(folder: Path, key: str) -> list[Path]:
    """Where the jobs' folders lie: `hydra.sweep.dir` may differ from job to job."""
    jobs = read_sweep(folder, key).get("jobs", ())
    places = dict.fromkeys([".", *(job["folder"] for job in jobs)])
    return [Path(os.path.normpath(folder / place)) for place in places]


def named(folders: Sequence[Path]) -> list[str]:
    """For a command line."""
    if len(folders) <= MOST_NAMED:
        return list(map(str, folders))
    return [os.path.commonpath([folder.resolve() for folder in folders])]


def home_of(folder: Path, job: Record) -> Path:
    """The folder of a job's sweep, or its own if it is in none."""
    if not job.get("sweep"):
        return folder
    above = folder.absolute().parents
    return next((f for f in above if _path(f, job["sweep"]["id"]).exists()), above[0])


def _path(folder: Path, key: str) -> Path:
    return folder / f"sweep-{key[:12]}.json"
