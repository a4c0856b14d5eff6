"""A job's runs, one after another or in parallel, under a progress bar."""

import logging
import re
import signal
import sys
import warnings
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from tqdm import tqdm
from tqdm.contrib.logging import logging_redirect_tqdm

from memopt.analysis.records import labels
from memopt.compat import register_migrations
from memopt.config.wiring import Job
from memopt.core.budget import Budget
from memopt.core.persistence.checkpoint import Checkpoint
from memopt.core.problem import Problem
from memopt.core.search import Outcome, Scheme, solve
from memopt.experiment.workers import prepare_worker

Finished = tuple[int, int, Outcome]  # The instance's place in the job, the seed, the outcome.


@dataclass(frozen=True)
class Checkpoints:
    """One for each run that is under way."""

    folder: Path
    job: str
    pause: float | None

    def path(self, instance: int, seed: int) -> Path:
        return self.folder / f"checkpoint-{instance}-{seed}.memopt"

    def open(self, instance: int, seed: int) -> Checkpoint | None:
        if self.pause is None:
            return None
        register_migrations()  # A worker has wired no job.
        identity = {"job": self.job, "instance": instance, "seed": seed}
        return Checkpoint(self.path(instance, seed), identity, self.pause)

    def check(self) -> None:
        """Refuse a bad one before anything is changed."""
        for instance, seed in self._present():
            self.open(instance, seed)

    def clear(self) -> None:
        for task in self._present():
            self.path(*task).unlink()

    def _present(self) -> list[tuple[int, int]]:
        found = (
            re.fullmatch(r"checkpoint-(\d+)-(\d+)\.memopt", p.name) for p in self.folder.iterdir()
        )
        return [(int(match[1]), int(match[2])) for match in found if match]


def finished_runs(
    job: Job, tasks: list[tuple[int, int]], title: str, checkpoints: Checkpoints
) -> Generator[Finished, None, None]:
    if not tasks:
        return
    names = labels([problem.identity for problem in job.problems])
    with _progress_bar(title, len(tasks)) as show:
        if min(job.settings.workers, len(tasks)) > 1:
            with closing(_in_parallel(job, tasks, checkpoints)) as runs:
                for done, finished in enumerate(runs, 1):
                    yield finished
                    show(names[finished[0]], done, 0)
            return
        for done, (instance, seed) in enumerate(tasks):
            problem = job.problems[instance]
            watch = partial(show, names[instance], done)
            checkpoint = checkpoints.open(instance, seed)
            snapshots = _snapshots(job, seed)
            outcome = solve(job.scheme, problem, job.budget, seed, watch, checkpoint, snapshots)
            yield instance, seed, outcome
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


def _in_parallel(
    job: Job, tasks: list[tuple[int, int]], checkpoints: Checkpoints
) -> Generator[Finished, None, None]:
    from joblib import Parallel, delayed  # Only here, as it slows the start.

    parallel = Parallel(
        n_jobs=min(job.settings.workers, len(tasks)),
        backend="loky",
        return_as="generator_unordered",
        batch_size=1,  # So that each run is recorded as it ends.
        max_nbytes=None,  # Or large arrays arrive read-only, which is another type to numba.
        initializer=_prepare_worker,
        initargs=(signal.getsignal(signal.SIGTERM) != signal.SIG_DFL,),
    )
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="joblib")  # It warns of runs left on Ctrl-C.
        yield from parallel(
            delayed(_solve)(
                job.scheme,
                job.problems[instance],
                job.budget,
                (instance, seed),
                checkpoints,
                _snapshots(job, seed),
            )
            for instance, seed in tasks
        )


def _prepare_worker(parent_takes_sigterm: bool) -> None:
    prepare_worker()
    if parent_takes_sigterm:  # As under submitit. Or a job that Slurm stops would look crashed.
        signal.signal(signal.SIGTERM, lambda *_: None)
    logging.basicConfig(format="%(message)s", level=logging.INFO)


def _solve(
    scheme: Scheme,
    problem: Problem,
    budget: Budget,
    task: tuple[int, int],
    checkpoints: Checkpoints,
    snapshots: int,
) -> Finished:
    checkpoint = checkpoints.open(*task)
    return *task, solve(
        scheme, problem, budget, task[1], checkpoint=checkpoint, snapshots=snapshots
    )


def _snapshots(job: Job, seed: int) -> int:
    """Only the first run on each instance takes any."""
    return job.settings.snapshots if seed == job.settings.seed else 0
