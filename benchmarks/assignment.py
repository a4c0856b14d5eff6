"""Quadratic assignment: python benchmarks/assignment.py QAPLIB_FOLDER [STUDY [INSTANCE ...]]

The default study, `scipy`, takes under 3 minutes. Each replaces its rows in
multirun/assignment.csv. All are timed in CPU seconds, which other jobs hardly change.
"""

import sys
import time
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import numpy as np
from scipy import optimize
from study import load, update
from threadpoolctl import threadpool_limits

import memopt
from memopt.core import meter
from memopt.core.arrays import Array
from memopt.problems.qap_file import read_matrices

BEST_KNOWN = {
    "dre56": 1086,
    "tai50a": 4938796,
    "tai100a": 21044752,
    "tai100b": 1185996137,
    "sko100a": 152002,
}
OVERRIDES = {
    "default": [],
    "spacing": ["diversity=spacing"],
    **{f"none_{n}": ["diversity=none", f"scheme.population_size={n}"] for n in (16, 64, 256)},
}


class Study(NamedTuple):
    seconds: int
    seeds: range
    methods: list[str]
    instances: tuple[str, ...] = tuple(BEST_KNOWN)


STUDIES = {
    "scipy": Study(5, range(3), ["default", "faq"]),
    "control": Study(5, range(2), list(OVERRIDES)[1:]),
    "records": Study(30, range(3), ["default"], ("tai100b", "sko100a")),
    "long": Study(60, range(1), list(OVERRIDES), ("tai100a", "dre56", "sko100a", "tai100b")),
    "tai100a": Study(60, range(1, 3), ["default"], ("tai100a",)),
}


def faq(a: Array, b: Array, seconds: float, seed: int) -> tuple[float, int]:
    """The best of SciPy's runs from random starts, and their number."""
    options = {"P0": "randomized", "rng": np.random.default_rng(seed)}
    a, b, values, end = a.astype(float), b.astype(float), [], time.process_time() + seconds
    while time.process_time() < end:
        values.append(optimize.quadratic_assignment(a, b, options=options).fun)
    return min(values), len(values)


def ours(a: Array, b: Array, seconds: float, seed: int, words: list[str]) -> tuple[float, int]:
    result = memopt.quadratic_assignment(a, b, max_seconds=seconds, seed=seed, overrides=words)
    return result.fun, result.nfev


def measure(folder: str, study: Study, name: str) -> None:
    (a, b), best = read_matrices(str(Path(folder, f"{name}.dat"))), BEST_KNOWN[name]
    for seed in study.seeds:
        for method in study.methods:
            if method == "faq":
                value, work = faq(a, b, study.seconds, seed)
            else:  # The target only saves time: it ends a run, and guides nothing.
                words = [*OVERRIDES[method], f"budget.target={best}"]
                value, work = ours(a, b, study.seconds, seed, words)
            row = {"seconds": study.seconds, "instance": name, "method": method, "seed": seed}
            row |= {"iterations": work, "value": int(value)}
            row["gap"] = round(100 * (value / best - 1), 4)
            update("assignment", [row], "seconds", "instance", "method", "seed")


def summarise(seconds: int) -> None:
    """The mean percent above the best known value, and its mean ratio to FAQ's."""
    gaps: dict[str, dict[str, list[float]]] = {}
    for row in load("assignment"):
        if row["seconds"] == str(seconds):
            gaps.setdefault(row["method"], {}).setdefault(row["instance"], []).append(
                float(row["gap"])
            )
    for method, runs in gaps.items():
        cells = [f"{name} {fmean(values):.3f}" for name, values in runs.items()]
        if runs.keys() <= gaps.get("faq", {}).keys():
            ratio = fmean(fmean(runs[name]) / fmean(gaps["faq"][name]) for name in runs)
            cells.append(f"share of FAQ's gap {ratio:.2f}")
        print(f"{method:9}", ", ".join(cells))


if __name__ == "__main__":
    study, *names = sys.argv[2:] or ["scipy"]
    if len(sys.argv) < 2 or study not in STUDIES:
        sys.exit(f"Give a folder of QAPLIB's files, and perhaps a study: {', '.join(STUDIES)}.")
    for method in OVERRIDES.keys() & STUDIES[study].methods:  # Compile, off the clock.
        matrices = np.random.default_rng(0).random((2, 9, 9))
        memopt.quadratic_assignment(*matrices, max_evals=30_000, overrides=OVERRIDES[method])
    meter.search_clock = time.process_time
    with threadpool_limits(1):  # Idle threads of BLAS would use up FAQ's time.
        for name in names or STUDIES[study].instances:
            measure(sys.argv[1], STUDIES[study], name)
    summarise(STUDIES[study].seconds)
