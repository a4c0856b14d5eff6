"""The model's CPU time for a point, at D = 20 with 500 points: python benchmarks/slow_speed.py"""

import time

import ioh
import numpy as np

from memopt.config.composing import compose
from memopt.config.wiring import wire
from memopt.core import Budget, Run

WORDS = "algo=surrogate", "problem=bbob", "problem.dim=20"


def milliseconds(count: int, waiting: int) -> float:
    """So many points are asked for at a time, while so many others are pending."""
    job, fun = wire(*compose(*WORDS), WORDS), ioh.get_problem(15, 101, 20)
    search, run = job.scheme.proposer, Run(job.problems[0], Budget(1000), 0, lambda progress: None)
    state, run.batch_size = search.start(run), count + waiting
    while len(state.fs) < 500:
        xs = search.propose(run, state, 32, state.xs[:0])
        search.learn(run, state, xs, np.array(fun(xs)))
    pending, start = search.propose(run, state, waiting, state.xs[:0]), time.process_time()
    for _ in range(64 // count):
        xs, pending = np.split(
            np.vstack([pending, search.propose(run, state, count, pending)]), [count]
        )
        search.learn(run, state, xs, np.array(fun(xs)))
    return 1000 * (time.process_time() - start) / 64


if __name__ == "__main__":
    for count, waiting in (1, 0), (1, 31), (32, 0):
        print(f"{count} at a time, {waiting} pending: {milliseconds(count, waiting):.1f} ms")
