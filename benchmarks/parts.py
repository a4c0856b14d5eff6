"""Whether a part of `auto` pays: python benchmarks/parts.py race|model [ROUNDS]

`auto` runs with the part and without it, from the same seeds, on problems that it was tuned on.
The race is judged at 50,000 evaluations, by the share of pairs that it wins. The quadratic model
is judged at 100·D to 400·D, by what it adds to the share of BBOB's targets reached.

A part stays in the default if the 95% interval of all pairs is in its favour, or if that of one
suite is and no other suite's is against it.
"""

import sys
import warnings
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from bbob import shares
from peers import Counted, best_of, ours
from real_problems import EVALUATIONS, cec2017, own_missions, wins
from study import update

FIRST = 101  # The first seed, and BBOB's first instance.
Scores = Iterator[tuple[str, float]]  # For each pair of runs: its suite, and the part's score.


def race(seed: int) -> Scores:
    """CEC 2017 has more problems than the missions, so it takes every other seed."""
    solvers = ours("scheme.race_share=0.9"), ours("scheme.race_share=0")
    suites = {"missions": own_missions, "cec2017": cec2017}
    for suite in suites if seed % 2 else ["missions"]:
        for _, fun, bounds in suites[suite]():
            yield (
                suite,
                wins(*(best_of(s, Counted(fun, bounds, EVALUATIONS), seed) for s in solvers)),
            )


def model(instance: int) -> Scores:
    solvers = tuple(ours(f"scheme.assisted_below={n}", algo="auto") for n in (500, 0))
    for dim, budget in (5, 100), (5, 200), (5, 400), (10, 200), (10, 400):
        whole, without = (shares(solver, dim, budget, [instance]) for solver in solvers)
        for gain in whole - without:
            yield f"bbob_d{dim}_{budget}", gain


PARTS = {"race": (race, 24), "model": (model, 8)}

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    part = sys.argv[1]
    (play, rounds), scores = PARTS[part], defaultdict(list)
    for seed in range(FIRST, FIRST + (int(sys.argv[2]) if sys.argv[2:] else rounds)):
        for suite, score in play(seed):
            scores[suite].append(score)
    rows = []
    for suite, values in {**scores, "all": np.concatenate(list(scores.values()))}.items():
        mean, margin = np.mean(values), 1.96 * np.std(values, ddof=1) / np.sqrt(len(values))
        rows.append({"part": part, "suite": suite, "pairs": len(values)})
        rows[-1] |= {"mean": round(mean, 4), "margin": round(margin, 4)}
        print(*rows[-1].values())
    update("auto_parts", rows, "part", "suite")
