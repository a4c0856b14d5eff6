"""The speed and memory of `rma_archive` and `peaks`, beside `ioh`. Run it on an idle machine."""

import os
import resource
import tempfile
import time

import ioh
import numpy as np
from study import run_job

from memopt.analysis.records import by_instance
from memopt.problems import cec2013

BATCH = 1000
PASSES = 5  # One is so short that a shared machine's swings would decide it.


def ioh_seconds() -> float:
    """Just to evaluate as many points as one pass, in batches, which is ioh's fastest way."""
    rng, seconds = np.random.default_rng(0), 0.0
    for problem in cec2013.instances():
        box, number, dim = problem.encoding, problem.identity["function"], problem.identity["dim"]
        function = ioh.iohcpp.problem.CEC2013.create(1100 + number, 1, dim)
        for _ in range(problem.budget.evaluations // BATCH):
            points = rng.uniform(box.lower, box.upper, (BATCH, dim)).tolist()
            start = time.perf_counter()
            function(points)
            seconds += time.perf_counter() - start
    return seconds


def microseconds_per_evaluation(algo: str, times: int) -> dict[int, float]:
    """Of each function, at a multiple of its own budget."""
    by_budget: dict[int, list[int]] = {}
    for problem in cec2013.instances():
        by_budget.setdefault(problem.budget.evaluations, []).append(problem.identity["function"])
    each = {}
    for budget, functions in by_budget.items():
        overrides = f"problem.function={functions}", f"budget.evaluations={budget * times}"
        for runs in by_instance(run_job(algo, *overrides, "workers=1", quiet=True).records):
            each[runs[0]["problem"]["function"]] = 1e6 * runs[0]["seconds"] / runs[0]["evaluations"]
    return each


if __name__ == "__main__":
    peer = ioh_seconds()
    print(f"ioh {peer:.1f} s")
    for algo in "algo=rma_archive", "algo=peaks":
        with tempfile.TemporaryDirectory() as os.environ["MEMOPT_CACHE_DIR"]:
            cold = run_job(algo, "workers=1", quiet=True).seconds
            warm = np.mean([run_job(algo, "workers=1", quiet=True).seconds for _ in range(PASSES)])
            megabytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
            start = run_job(algo, "budget.evaluations=1000", quiet=True).seconds
            short, long = (microseconds_per_evaluation(algo, times) for times in (1, 10))
        print(f"{algo}: warm pass {warm:.1f} s, {peer / warm:.1f} times faster")
        print(f"compiling {cold - warm:.1f} s, warm start {start:.1f} s, memory {megabytes:.0f} MB")
        growth = {function: long[function] / short[function] for function in short}
        worst = max(growth, key=growth.__getitem__)
        print(
            "time per evaluation at ten times the budget: "
            f"{np.median(list(growth.values())):.2f} times as high in the median, "
            f"{growth[worst]:.2f} at most (F{worst})",
            flush=True,
        )
