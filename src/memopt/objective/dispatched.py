"""The innermost wrapper where workers call the function. It minds the time limit while it waits."""

import math
from collections.abc import Iterable, Iterator
from typing import Any, Protocol, runtime_checkable

from memopt.core.arrays import Array
from memopt.core.evaluation import Evaluates, Evaluation, Outputs
from memopt.core.run import Run
from memopt.objective.called import Failure, as_evaluation, failed

GRACE_SECONDS = 1.0  # For the evaluations that are under way when the time is up.
Arrivals = Iterator[tuple[int, Evaluation]]  # Each with its row, in any order.


@runtime_checkable
class Workers(Protocol):
    width: int  # How many points to keep under way.

    def start(self) -> None:
        """Wait until a worker is ready."""

    def submit(self, ticket: int, x: Array) -> None: ...

    def collect(self, seconds: float) -> list[tuple[int, Any]]:
        """The tickets that have ended, with their values. It waits for one, up to so long."""

    def cancel(self) -> list[int]:
        """Withdraw the points that no worker has begun, and return their tickets."""


class Dispatched:
    def __init__(self, workers: Workers, run: Run) -> None:
        self.workers, self.run, self._tickets = workers, run, 0

    def evaluate(self, xs: Array, wanted: Outputs) -> Iterable[Evaluation]:
        return in_order(self.arrivals(xs, wanted))

    def arrivals(self, xs: Array, wanted: Outputs) -> Arrivals:
        """An exception waits for the points before its own, as in a serial call."""
        run, workers = self.run, self.workers
        workers.start()
        if run.seconds_left < math.inf and not run.filler:  # The clock is read between batches.
            xs = xs[: workers.width]
        run.batch_sizes[len(xs)] += 1
        end, error = self.deadline(), None
        rows = {self.submit(x): row for row, x in enumerate(xs)}
        while rows and run.seconds < end:
            for ticket, value in workers.collect(end - run.seconds):
                if (row := rows.pop(ticket, None)) is None:
                    continue
                if isinstance(value, Failure):
                    error, rows = value.error, {t: k for t, k in rows.items() if k < row}
                else:
                    yield row, as_evaluation(value)
        unbegun = workers.cancel()
        if error:
            raise error
        for ticket, row in rows.items():
            if ticket not in unbegun or row == 0:
                yield row, failed("it had not ended when the time was up")

    def deadline(self) -> float:
        return self.run.seconds + max(self.run.seconds_left, 0) + GRACE_SECONDS

    def submit(self, x: Array) -> int:
        self._tickets += 1
        self.workers.submit(self._tickets, x)
        return self._tickets


def arrivals_from(inner: Evaluates, xs: Array, wanted: Outputs) -> Arrivals:
    if hasattr(inner, "arrivals"):
        return inner.arrivals(xs, wanted)
    return enumerate(inner.evaluate(xs, wanted))


def in_order(arrivals: Arrivals) -> Iterator[Evaluation]:
    early, due = {}, 0
    for row, evaluation in arrivals:
        early[row] = evaluation
        while due in early:
            yield early.pop(due)
            due += 1
