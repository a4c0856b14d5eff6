"""Figures quoted from the papers: a CSV file for each suite, with a column for each function."""

import csv
from functools import cache
from importlib.resources import files
from typing import NamedTuple

from memopt.analysis.records import Record, label


class Quote(NamedTuple):
    value: float
    source: str
    setting: str  # The key and value that it is for, if the paper tried several.


def quote(algo: str, identity: Record, metric: str, values: Record | None = None) -> Quote | None:
    """`values` are the job's, under their command-line keys."""
    for row in _rows(identity["name"]):
        fits = row["dim"] in ("", str(identity.get("dim"))) and row.get(label(identity))
        key, _, value = (setting := row.get("setting", "")).partition("=")
        is_for_job = not key or str((values or {}).get(key)) == value
        if fits and is_for_job and (row["algo"], row["metric"]) == (algo, metric):
            return Quote(float(row[label(identity)]), row["source"], setting)
    return None


@cache
def _rows(suite: str) -> list[dict[str, str]]:
    for file in files(__package__).iterdir():
        if file.name == f"{suite}.csv":
            return list(csv.DictReader(file.read_text("utf-8").splitlines()))
    return []
