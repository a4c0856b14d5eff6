"""Finding minima that crowd: python benchmarks/wells.py hub | generated | estimate

Tuned on instance seeds 100 and 101 with 20 minima, and not on skewed or spread wells.
"""

import re
import sys
from itertools import product
from statistics import fmean

import numpy as np
from scipy.spatial.distance import cdist
from study import mean_rows, run_job, save

import memopt
from memopt.core.jit.function_pointer import as_pointer
from memopt.problems import wells

VARIANTS = {
    "peaks": ["algo=peaks"],
    "peaks without starts among optima": ["algo=peaks", "scheme.among_share=0"],
    "peaks without rivals": ["algo=peaks", "scheme.among.rivals=1"],
    "rma_archive": ["algo=rma_archive"],
    "rma_archive with starts among optima": ["algo=rma_archive", "+scheme.among_share=0.5"],
}


def search(landscape: wells.Wells, evaluations: int, seed: int) -> tuple[int, str]:
    """How many of its minima `find_optima` misses, and its message."""
    dim, function = landscape.minima.shape[1], as_pointer(landscape).evaluate
    how = {"max_evals": evaluations * dim, "within": 1e-4, "seed": seed}
    result = memopt.find_optima(function, [(-5, 5)] * dim, **how)
    is_missed = cdist(landscape.minima, result.xl).min(axis=1) > 0.01 * landscape.widths
    return int(is_missed.sum()), result.message


def hub() -> None:
    """Twenty round wells, at a quarter to all of the way from one hub to random points."""
    for dim in 5, 10, 20:
        missed = []
        for seed in range(10):
            rng = np.random.default_rng([seed, dim])
            centre, ends = rng.uniform(-2, 2, dim), rng.uniform(-4.5, 4.5, (20, dim))
            minima = centre + np.linspace(0.25, 1, 20)[:, None] * (ends - centre)
            missed.append(search(wells.Wells.of(minima, "round", False, rng), 20_000, seed)[0])
        print(f"{dim} variables: {1 - fmean(missed) / 20:.1%} found; missed {missed}", flush=True)


def generated() -> None:
    rows = []
    for variant, overrides in VARIANTS.items():
        for seed, (dim, peaks) in enumerate([(2, 50), (5, 30), (10, 20), (20, 10)]):
            keys = (
                f"dim={dim}",
                f"peaks={peaks}",
                f"instance_seed={seed}",
                f"cliffs={seed % 2 == 1}",
            )
            job = run_job(
                *overrides, "problem=wells", *(f"problem.{k}" for k in keys), "runs=2", quiet=True
            )
            rows += mean_rows(job.records, ["peak_ratio"], variant=variant)
        own = [row for row in rows if row["variant"] == variant]
        for part in "", "spread", "crowded", *wells.CONDITIONS:
            ratio = fmean(row["peak_ratio"] for row in own if part in row["function"])
            print(f"{part or variant} {ratio:.2f}", end="; " if part != "rippled" else "\n")
    save("wells", rows)


def estimate() -> None:
    pairs = []
    for dim, evaluations, seed in product((2, 5, 10), (1000, 5000), (0, 1)):
        for problem in wells.instances(dim, 40, ["round", "skewed"], instance_seed=seed):
            missed, message = search(problem.objective, evaluations, seed)
            guess = re.search(r"at a guess (\d+)", message)
            pairs.append((missed, "may be more" in message, int(guess[1]) if guess else 0))
    missed, is_doubted, guesses = np.transpose(pairs)
    for name, runs in ("none", missed == 0), ("any", missed > 0), ("five or more", missed >= 5):
        print(f"{name} missed: {runs.sum()} runs, of which {is_doubted[runs].sum()} say so")
    ratios = guesses[guesses > 0] / missed[guesses > 0].clip(0.5)
    quartiles = np.quantile(ratios, [0.25, 0.5, 0.75]).round(2)
    print(f"{ratios.size} guesses; the quartiles of guess / missed are {quartiles}")


if __name__ == "__main__":
    {"hub": hub, "generated": generated, "estimate": estimate}[sys.argv[1]]()
