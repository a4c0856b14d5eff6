"""Evaluating on the user's executor, whose workers may be on other machines."""

import copy
import os
import pickle
import time
import uuid
from concurrent.futures import Executor, Future
from contextlib import suppress
from functools import cached_property
from queue import Empty, SimpleQueue
from typing import Any

from memopt.api.parallel import worker
from memopt.api.parallel.pool import pickled
from memopt.core.arrays import Array
from memopt.objective.called import Failure, failed

LONGEST_WAIT = 1.0  # At one time, as on Windows a wait does not notice Ctrl-C.
QUEUED = 0.25  # A point that waits for this share of its own time has found no free worker.


class Spread:
    """It is `Workers`. Unless the executor has a fixed size, its `width` is learnt."""

    def __init__(self, executor: Executor, function: worker.Bound) -> None:
        self.executor, self._function = executor, Portable(function)
        self.size = size_of(executor)
        self._is_fixed = hasattr(executor, "_max_workers")
        self.width = self._least_width = self.size or os.cpu_count() or 1
        self._least_delay = float("inf")
        # For each: its ticket, when it was given, and how many were then under way.
        self._futures: dict[Future[Any], tuple[int, float, int]] = {}
        self._ended: SimpleQueue[tuple[Future[Any], float]] = SimpleQueue()

    def start(self) -> None:
        """The executor is its owner's to start."""

    def submit(self, ticket: int, x: Array) -> None:
        begun, ended = time.perf_counter(), self._ended
        future = self.executor.submit(worker.call, self._function, x, uuid.uuid4().hex)
        self._futures[future] = ticket, begun, len(self._futures) + 1
        future.add_done_callback(lambda done: ended.put((done, time.perf_counter())))

    def collect(self, seconds: float) -> list[tuple[int, Any]]:
        ended = []
        with suppress(Empty):
            ended.append(self._ended.get(timeout=max(0, min(seconds, LONGEST_WAIT))))
            while True:
                ended.append(self._ended.get_nowait())
        return [self._outcome(future, end) for future, end in ended if future in self._futures]

    def cancel(self) -> list[int]:
        waiting = [future for future in reversed(self._futures) if future.cancel()]
        return [self._futures.pop(future)[0] for future in waiting]

    def close(self) -> None:
        self.cancel()

    def _outcome(self, future: Future[Any], end: float) -> tuple[int, Any]:
        ticket, begun, held = self._futures.pop(future)
        try:
            value, seconds = future.result()
        except BaseException as error:
            # Dask replaces its workers. The standard library's pools stay broken.
            if type(error).__name__ == "KilledWorker" and self._function.bound.catch:
                return ticket, failed("its worker died")
            return ticket, Failure(error)
        if not self._is_fixed:
            self._adapt(end - begun - seconds, seconds, held)
        return ticket, value

    def _adapt(self, delay: float, seconds: float, held: int) -> None:
        self._least_delay = min(self._least_delay, delay)
        if delay > 2 * self._least_delay + QUEUED * seconds:
            self.width = max(self._least_width, min(self.width, held - 1))
        else:
            self.width = max(self.width, 2 * held)


def size_of(pool: Any) -> int | None:
    """`Executor` has no way to tell. These are the standard library's, mpi4py's and Dask's."""
    for name in "_max_workers", "_processes", "num_workers":
        if isinstance(size := getattr(pool, name, None), int):
            return size
    threads = getattr(getattr(pool, "_client", None), "nthreads", dict)
    return sum(threads().values()) or None


class Portable:
    """It is pickled as it is if it can be. A lambda or a closure goes by cloudpickle."""

    def __init__(self, bound: worker.Bound) -> None:
        self.bound = bound

    def __call__(self, x: Array) -> object:
        return self.bound(x)

    @cached_property
    def _recipe(self) -> tuple[Any, ...]:
        try:
            pickle.dumps(self.bound)
        except (pickle.PicklingError, AttributeError, TypeError):
            return worker.unpickled, (pickled(self.bound),)
        return copy.copy, (self.bound,)

    def __reduce__(self) -> tuple[Any, ...]:
        return self._recipe
