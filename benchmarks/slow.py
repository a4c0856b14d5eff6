"""A slow function, against the peers: python benchmarks/slow.py SUITE [SOLVER ...]

The suites are `report` and `tuning`. Each problem is run with 1 worker for 100 rounds, 8 for 30
and 32 for 15. A win is a lower value than the peer's, and a draw counts as half. The peers are
seeded, so a result that multirun/ already has is not made again.
"""

import sys
import warnings
from collections.abc import Iterator
from itertools import islice

import ioh
import numpy as np
from peers import Counted, Objective
from real_problems import cec2011, gtop, own_missions, wins
from slow_peers import PEERS, best_of, ours
from study import load, update

SHAPES = {1: 100, 8: 30, 32: 15}  # Workers, and rounds.
DIMS = 2, 5, 10, 20, 3
SOLVERS = {
    "minimize": ours(),
    "auto": ours(algo="auto"),
    "one_region": ours("scheme.proposer.most_regions=1"),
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
    yield from (("gtop", *problem) for problem in gtop())
    yield from (("cec2011", *problem) for problem in cec2011() if len(problem[2]) <= 20)


def tuning() -> Problems:
    yield from bbob(101, range(2, 4))
    yield from (("missions", *problem) for problem in islice(own_missions(), 8))


def measure(suite: str, solver: str) -> None:
    rows = [row for row in load(f"slow_{suite}") if row["solver"] == solver]
    known = {(row["problem"], int(row["workers"])) for row in rows if solver in PEERS}
    for seed, (group, name, fun, bounds) in enumerate(SUITES[suite]()):
        for workers, rounds in SHAPES.items():
            if (name, workers) in known or (solver == "cobyqa" and workers > 1):
                continue
            f = Counted(fun, bounds, workers * rounds)
            row = {"solver": solver, "group": group, "problem": name, "dim": len(bounds)}
            row |= {"workers": workers, "f": best_of((PEERS | SOLVERS)[solver], f, workers, seed)}
            update(f"slow_{suite}", [row], "solver", "problem", "workers")


def show(suite: str, solver: str) -> None:
    rows = load(f"slow_{suite}")
    values = {(r["solver"], r["problem"], int(r["workers"])): float(r["f"]) for r in rows}
    groups = {row["problem"]: row["group"] for row in rows}
    for group in "all", *dict.fromkeys(groups.values()):
        for workers in SHAPES:
            names, cells = [name for name in groups if group in ("all", groups[name])], []
            for rival in dict.fromkeys(row["solver"] for row in rows):
                if rival != solver and all((rival, name, workers) in values for name in names):
                    share = wins(
                        *(np.array([values[s, n, workers] for n in names]) for s in (solver, rival))
                    )
                    error = np.sqrt(share * (1 - share) / len(names))
                    cells.append(f"{rival} {share:.0%} ± {100 * error:.0f}")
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
