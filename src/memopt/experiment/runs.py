"""A job's runs, one after another or in parallel, under a progress bar."""

import logging
import signal
import sys
import warnings
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, contextmanager
from functools import partial
from itertools import product
from typing import Any

from tqdm import tqdm
from tqdm.contrib.logging import logging_redirect_tqdm

from memopt.analysis.records import label
from memopt.core.budget import Budget
from memopt.core.problem import Problem
from memopt.core.search import Outcome, Scheme, solve
from memopt.experiment.wiring import Job

Finished = tuple[int, int, Outcome]  # The instance's place in the job, the seed, the outcome.


def finished_runs(job: Job, title: str) -> Generator[Finished, None, None]:
    tasks = list(product(range(len(job.problems)), job.settings.seeds))
    with _progress_bar(title, len(tasks)) as show:
        if min(job.settings.workers, len(tasks)) > 1:
            with closing(_in_parallel(job, tasks)) as runs:
                for done, finished in enumerate(runs, 1):
                    yield finished
                    show(label(job.problems[finished[0]].identity), done, 0)
            return
        for done, (instance, seed) in enumerate(tasks):
            problem = job.problems[instance]
            watch = partial(show, label(problem.identity), done)
            yield instance, seed, solve(job.scheme, problem, job.budget, seed, watch)
        show("", len(tasks), 0)


@contextmanager
def _progress_bar(title: str, runs: int) -> Iterator[Callable[[str, int, float], None]]:
    bar: Any = tqdm(
        total=runs,
        desc=title,
        bar_format="{desc} {percentage:3.0f}%|{bar}| {elapsed}<{remaining}{postfix}",
        mininterval=0.2 if sys.stderr.isatty() else 10,  # Keep a log file short.
        miniters=0,
        smoothing=0,
    )

    def show(name: str, done: int, progress: float) -> None:
        bar.postfix = name
        bar.update(done + progress - bar.n)

    with bar, logging_redirect_tqdm():
        yield show


def _in_parallel(job: Job, tasks: list[tuple[int, int]]) -> Generator[Finished, None, None]:
    from joblib import Parallel, delayed  # Only here, as it slows the start.

    parallel = Parallel(
        n_jobs=min(job.settings.workers, len(tasks)),
        backend="loky",
        return_as="generator_unordered",
        batch_size=1,  # So that each run is recorded as it ends.
        max_nbytes=None,  # Or large arrays arrive read-only, which is another type to numba.
        initializer=_prepare_worker,
    )
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="joblib")  # It warns of runs left on Ctrl-C.
        yield from parallel(
            delayed(_solve)(job.scheme, job.problems[instance], job.budget, instance, seed)
            for instance, seed in tasks
        )


def _prepare_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The job's own process ends its workers.
    logging.basicConfig(format="%(message)s", level=logging.INFO)


def _solve(scheme: Scheme, problem: Problem, budget: Budget, instance: int, seed: int) -> Finished:
    return instance, seed, solve(scheme, problem, budget, seed)
