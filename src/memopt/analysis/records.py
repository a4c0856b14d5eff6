"""The files that a job leaves, and the names of things in them. docs/results.md has the format."""

import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from statistics import fmean
from typing import Any

FORMAT = 1
RESULTS, CURVES, JOB = "results.jsonl", "curves.jsonl", "job.json"

Record = dict[str, Any]


def read_lines(path: Path, identity: Record | None = None) -> Iterator[Record]:
    """The finished lines of a file that a job may still be writing, for one instance or all."""
    wanted = json.dumps(identity).encode() if identity else b""
    with path.open("rb") as file:
        yield from (json.loads(line) for line in file if line.endswith(b"\n") and wanted in line)


def without_solutions(record: Record) -> Record:
    """A record that is small enough to keep thousands of."""
    return {key: value for key, value in record.items() if key not in ("best_x", "optima")}


def label(identity: Record) -> str:
    """An instance's short name, such as F7."""
    function = identity.get("function")
    return f"F{function}" if isinstance(function, int) else function or identity["name"]


def by_instance(records: Iterable[Record]) -> list[list[Record]]:
    groups: dict[str, list[Record]] = {}
    for record in records:
        groups.setdefault(json.dumps(record["problem"]), []).append(record)
    return list(groups.values())


def means(records: Iterable[Record]) -> dict[str, float]:
    """The mean of each metric, and of `best_f`, `evaluations` and `seconds`, over runs."""
    columns: dict[str, list[float]] = {}
    for record in records:
        own = {name: record[name] for name in ("best_f", "evaluations", "seconds")}
        for name, value in (own | record["metrics"]).items():
            if value is not None:
                columns.setdefault(name, []).append(value)
    return {name: fmean(column) for name, column in columns.items()}
