"""Where the added points come from, and how every point is paid for."""

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from memopt.core.arrays import Array
from memopt.core.evaluation import Evaluates, Evaluation, Outputs
from memopt.core.run import Run
from memopt.objective.filling.trip import Trip

# Requests for points, of which the scheme's proposer gets the first and the default one the rest.
MOST_REQUESTS, SCHEME_REQUESTS = 40, 2
FEWEST_LATER = 8  # Points in each of those later requests.


class Source:
    """Points with equal `keys` are one solution. With None, a point may be evaluated again."""

    def __init__(self, inner: Evaluates, run: Run, keys: Callable[[Array], Array] | None) -> None:
        assert run.filler
        self.inner, self.run, self.keys, self.filler = inner, run, keys, run.filler
        self._unlearnt: list[tuple[Array, float]] = []

    def begin(self, u: Array, wanted: Outputs = ()) -> Trip:
        return Trip(self.inner, u, wanted)

    def key(self, u: Array) -> object:
        return self.keys(u[None]).tobytes() if self.keys else object()

    def fill(
        self, count: int, pending: Sequence[Trip], taken: Collection[object]
    ) -> Iterator[Trip]:
        """Up to so many points that need a worker. One that is known or infeasible is dropped."""
        run, rows, keys = self.run, [trip.u for trip in pending], set(taken)
        goal = len(rows) + count
        for request in range(MOST_REQUESTS):
            if len(rows) >= goal:
                return
            proposer, state = (request < SCHEME_REQUESTS and run.proposer) or self.filler
            asked = goal - len(rows)
            if request >= SCHEME_REQUESTS:  # A known point costs little, unlike an infeasible one.
                asked = max(asked, FEWEST_LATER, 0 if run.region else FEWEST_LATER * request // 2)
            others = np.array(rows) if rows else run.encoding.blank(0)
            for u in proposer.propose(run, state, asked, others):
                if len(rows) == goal or run.constraint_points >= run.most_constraint_points:
                    return
                if (key := self.key(u)) in keys or u.tobytes() in keys:
                    continue
                keys.add(key)
                if (trip := self.begin(u)).is_waiting:
                    rows.append(trip.u)
                    yield trip
                elif trip.evaluation.violation:
                    self._unlearnt.append((trip.u, run.evaluator.sign * trip.evaluation.value))
                elif not trip.evaluation.is_repeat:  # A checkpoint's log had it.
                    self.pay(trip)
                    goal -= 1
            self.teach()

    def pay(self, trip: Trip) -> None:
        run, evaluation = self.run, trip.evaluation
        f = run.evaluator.sign * evaluation.value
        if not math.isfinite(f):
            f = math.inf
            run.failures.note(evaluation)
        if not evaluation.is_repeat:
            run.prepay(bool(evaluation.violation))
        if f < run.best:
            run.evaluator.keep(trip.u, f)
        self._unlearnt.append((trip.u, f))

    def teach(self) -> None:
        if self._unlearnt:
            xs, fs = map(np.array, zip(*self._unlearnt, strict=True))
            self._unlearnt = []
            for proposer, state in filter(None, (self.filler, self.run.proposer)):
                proposer.learn(self.run, state, xs, fs)

    def save(self) -> Any:
        return self.filler[1]

    def restore(self, saved: Any) -> None:
        vars(self.filler[1]).update(vars(saved))


def as_paid(trip: Trip | None) -> Evaluation:
    """For the search, which is not charged again. A point that got no value ranks last."""
    return (
        replace(trip.evaluation, is_repeat=True) if trip else Evaluation(math.nan, is_repeat=True)
    )
