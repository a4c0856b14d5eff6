"""A run's curves as arrays, and the times at which it reached targets."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from memopt.analysis.records import Record

MOST_IMPROVEMENTS = 1000
_LEVELS = 10 ** (np.arange(160, -161, -1) / 10)  # Errors whose hitting times are never dropped.

Curves = dict[str, np.ndarray]


class RunningTime(NamedTuple):
    """The evaluations that all runs spent short of a target, for each run that reached it."""

    expected: float
    successes: int
    runs: int


def thinned(errors: np.ndarray, targets: Sequence[float]) -> list[int]:
    """Which of a run's improvements are saved."""
    if errors.size <= MOST_IMPROVEMENTS:
        return list(range(errors.size))
    hits = np.searchsorted(-np.minimum.accumulate(errors), -np.r_[_LEVELS, targets])
    hits = np.unique(hits[hits < errors.size])
    evenly = np.linspace(0, errors.size - 1, max(2, MOST_IMPROVEMENTS - hits.size))
    return np.union1d(hits, evenly.round().astype(int)).tolist()


def arrays(line: Record) -> Curves:
    """A line's curves and improvements on one axis. A curve is NaN before its first point."""
    parts = [_columns(line[key]) for key in ("curves", "improvements") if key in line]
    spent = np.concatenate([part["evaluations"] for part in parts])
    merged = {"evaluations": np.unique(spent)}
    for name in parts[0].keys() - merged.keys():
        having = [part for part in reversed(parts) if name in part]
        steps, values = (np.concatenate([p[key] for p in having]) for key in ("evaluations", name))
        order = np.argsort(steps, kind="stable")
        merged[name] = held(steps[order], values[order], merged["evaluations"])
    return {name: merged[name] for name in parts[0]}


def with_first_hits(line: Record) -> Record:
    """A line's curves, with a point more at each evaluation that first reached a target."""
    merged = arrays(line)
    is_hit = np.diff(np.nan_to_num(merged["targets_reached"]), prepend=0) > 0
    is_kept = is_hit | np.isin(merged["evaluations"], line["curves"]["evaluations"])
    merged["evaluations"] = merged["evaluations"].astype(np.int64)
    return {name: curve[is_kept].tolist() for name, curve in merged.items()}


def _columns(lists: Record) -> Curves:
    length = len(lists["evaluations"])
    return {name: np.array(column, float).reshape(length) for name, column in lists.items()}


def held(spent: np.ndarray, values: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """Between its points, and after its end, a run keeps its value."""
    return np.r_[np.nan, values][np.searchsorted(spent, steps, "right")]


def aligned(runs: Sequence[Curves], name: str, steps: np.ndarray) -> np.ndarray:
    """One curve at these evaluations, in a row for each run."""
    return np.array([held(run["evaluations"], run[name], steps) for run in runs])


def running_time(runs: Sequence[Curves], target: float) -> RunningTime:
    """COCO's expected running time, to an error of `target` or less."""
    hits = [run["evaluations"][run["error"] <= target] for run in runs]
    ends = (
        hit[0] if hit.size else run["evaluations"][-1] for hit, run in zip(hits, runs, strict=True)
    )
    successes = sum(hit.size > 0 for hit in hits)
    return RunningTime(
        float(sum(ends)) / successes if successes else math.inf, successes, len(runs)
    )
