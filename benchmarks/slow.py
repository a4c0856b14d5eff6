"""A slow function, against the peers: python benchmarks/slow.py SUITE [SOLVER ...]

The suites are `report` and `tuning`. Each problem is run with 1 worker for 100 rounds, 8 for 30
and 32 for 15. A win is a lower value than the peer's, and a draw counts as half. The peers are
seeded, so a result that multirun/ already has is not made again.
"""

import sys
import warnings
from collections import defaultdict
from collections.abc import Iterator
from itertools import product

import ioh
import numpy as np
from engineering import made_up
from peers import Counted, Objective
from real_problems import cec2011, gtop, own_missions, wins
from scipy import stats
from slow_peers import PEERS, best_of, ours
from study import load, update

SHAPES = {1: 100, 8: 30, 32: 15}  # Workers, and rounds.
DIMS = 2, 5, 10, 20, 3
SEEDS = 3  # Of an engineering problem, as there are few.
SOLVERS = {
    "minimize": ours(),
    "auto": ours(algo="auto"),
    "one_region": ours("scheme.proposer.most_regions=1"),
    "no_long_steps": ours("scheme.proposer.coordinates.most_share=0"),
}
Problems = Iterator[tuple[str, str, Objective, np.ndarray]]


def bbob(first_instance: int, turns: range) -> Problems:
    """Each function comes once in a turn, at another dimension each time."""
    for turn in turns:
        for number in range(1, 25):
            dim, instance = DIMS[(number + 2 * turn) % len(DIMS)], first_instance + turn
            fun = ioh.get_problem(number, instance, dim)
            yield "bbob", f"f{number} i{instance}", fun, np.tile([-5.0, 5.0], (dim, 1))


def report() -> Problems:
    yield from bbob(1, range(2))
    yield from (("engineering", *problem) for problem in gtop())
    yield from (("engineering", *problem) for problem in cec2011() if len(problem[2]) <= 20)


def tuning() -> Problems:
    yield from bbob(101, range(2, 4))
    yield from (("missions", *problem) for problem in own_missions())
    yield from (("made up", *problem) for problem in made_up())


def measure(suite: str, solver: str) -> None:
    keys = "solver", "problem", "workers", "seed"
    known = {tuple(map(row.get, keys)) for row in load(f"slow_{suite}") if solver in PEERS}
    for number, (group, name, fun, bounds) in enumerate(SUITES[suite]()):
        seeds = SEEDS if group == "engineering" and solver != "tpe" else 1  # TPE is slow.
        for workers, seed in product(SHAPES, range(number, number + 100 * seeds, 100)):
            row = {"solver": solver, "group": group, "problem": name, "dim": len(bounds)}
            row |= {"workers": workers, "seed": seed}
            is_known = tuple(str(row[key]) for key in keys) in known
            if is_known or (solver == "cobyqa" and workers > 1):
                continue
            f = Counted(fun, bounds, workers * SHAPES[workers])
            row["f"] = best_of((PEERS | SOLVERS)[solver], f, workers, seed)
            update(f"slow_{suite}", [row], *keys)


def show(suite: str, solver: str) -> None:
    """On a problem, each run meets each of the rival's. The error is that of the problems' mean."""
    rows, values = load(f"slow_{suite}"), defaultdict(list)
    for row in rows:
        values[row["solver"], row["problem"], int(row["workers"])].append(float(row["f"]))
    groups = {row["problem"]: row["group"] for row in rows}
    for group, workers in product(["all", *dict.fromkeys(groups.values())], SHAPES):
        names, cells = [name for name in groups if group in ("all", groups[name])], []
        for rival in dict.fromkeys(row["solver"] for row in rows):
            pairs = [(values[solver, n, workers], values[rival, n, workers]) for n in names]
            if rival != solver and all(map(all, pairs)):
                shares = [wins(np.c_[own], np.array(theirs)) for own, theirs in pairs]
                cells.append(f"{rival} {np.mean(shares):.0%} ± {100 * stats.sem(shares):.0f}")
        print(f"{solver}, {group} ({len(names)}), {workers} workers:", ", ".join(cells))


SUITES = {"report": report, "tuning": tuning}

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    suite, names = sys.argv[1], sys.argv[2:] or [*PEERS, "minimize"]
    for name in names:
        measure(suite, name)
    for name in names:
        if name in SOLVERS:
            show(suite, name)
