"""Reading the folders of finished jobs, whose files may have been cut off, copied or edited."""

import codecs
import json
import math
import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from memopt.analysis.records import ARTIFACTS, FORMAT, JOB, RESULTS, Record
from memopt.core.errors import InputError

_RUN_FIELDS: dict[str, Any] = {"algo": str, "seed": int | float, "problem": dict, "metrics": dict}


def job_folders(roots: Iterable[Path]) -> list[Path]:
    """The jobs at or under some folders, each once, in the order of their numbers."""
    found: dict[Path, Path] = {}
    for root in roots:
        if not root.exists():
            raise InputError(f"{root}: there is no such folder.")
        if root.is_dir():
            inside = list(_walk(root))
        else:
            inside = [root.parent] if root.name == RESULTS else []
        if not inside:
            raise InputError(f"{root} holds no {RESULTS}. Give a job's or a sweep's folder.")
        found |= {folder.resolve(): folder for folder in inside}
    return list(found.values())


def _walk(root: Path) -> Iterator[Path]:
    for folder, below, files in os.walk(root):
        below[:] = sorted(
            (name for name in below if name not in (ARTIFACTS, ".hydra", "__MACOSX")),
            key=lambda name: name.zfill(12),
        )
        if RESULTS in files or JOB in files:
            yield Path(folder)


def read_job(folder: Path) -> Record:
    """Its job.json, or nothing if it has none."""
    return read_record(folder / JOB) if (folder / JOB).exists() else {}


def read_record(path: Path) -> Record:
    try:
        return _of_known_format(json.loads(path.read_text(_encoding(path))), str(path))
    except (json.JSONDecodeError, UnicodeError) as cause:
        raise InputError(f"{path} is not JSON: {cause}.") from None


def read_runs(folder: Path, warnings: list[str]) -> Iterator[Record]:
    for place, run in read_objects(folder / RESULTS, warnings):
        for name, kind in _RUN_FIELDS.items():
            if not isinstance(run.get(name), kind):
                raise InputError(f"{place}: the field {name} is missing, or of the wrong type.")
        if not isinstance(run["problem"].get("name"), str):
            raise InputError(f"{place}: the problem has no name.")
        for name, value in (run["metrics"] | {"best_f": run.get("best_f")}).items():
            if not (value is None or (isinstance(value, int | float) and math.isfinite(value))):
                raise InputError(f"{place}: {name} = {value!r:.40} is not a finite number.")
        yield run


def read_objects(path: Path, warnings: list[str]) -> Iterator[tuple[str, Record]]:
    """Each line's place and content. Only the last line may be broken, as a killed job leaves."""
    if not path.exists():
        return
    broken = None
    with path.open(encoding=_encoding(path), errors="surrogateescape") as file:
        for number, line in enumerate(file, 1):
            if not (line := line.strip("\ufeff\0\x1a \t\r\n")):
                continue
            if broken:
                raise InputError(f"{broken} is not JSON, and it is not the file's last line.")
            place = f"{path}, line {number}"
            try:
                content = json.loads(line)
            except (ValueError, RecursionError):
                broken = place
            else:
                if not line.isascii() and re.search("[\udc80-\udcff]", line):
                    raise InputError(f"{place} is not UTF-8. Save the file as UTF-8.")
                yield place, _of_known_format(content, place)
    if broken:
        warnings.append(f"{broken} was cut off, and is left out.")


def _encoding(path: Path) -> str:
    with path.open("rb") as file:
        is_wide = file.read(2) in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
    return "utf-16" if is_wide else "utf-8-sig"


def _of_known_format(content: Any, place: str) -> Record:
    found = content.get("format") if isinstance(content, dict) else None
    if found != FORMAT or isinstance(found, bool):
        raise InputError(
            f"{place} has format {found!r:.40}, and this version of memopt reads format {FORMAT}."
        )
    return content
