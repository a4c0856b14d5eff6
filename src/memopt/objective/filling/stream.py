"""The wrapper by which a worker gets a new point as soon as it is free."""

import math
from collections import deque
from typing import Any

import numpy as np

from memopt.core.arrays import Array
from memopt.core.evaluation import GRADIENT, Evaluation, Outputs
from memopt.core.persistence.value_log import BEGUN
from memopt.objective.called import as_evaluation
from memopt.objective.dispatched import Dispatched
from memopt.objective.filling.source import Source, as_paid
from memopt.objective.filling.trip import Trip

_URGENT = None, "error", "target", "seconds"  # None after a callback, or Ctrl-C.


class Stream:
    """The search's own points go first. While it waits for them, a proposer's fill the workers.

    Those may still be under way when the search goes on. A resumed run cannot take the same way, so
    the log has each point that was begun: it is counted if its value is there, or else begun again.
    """

    def __init__(self, source: Source, dispatched: Dispatched) -> None:
        self.source, self.run, self.dispatched = source, source.run, dispatched
        self.flying: dict[int, tuple[object, Trip]] = {}  # By their tickets, and with their keys.
        self._saved: list[Array] | None = []  # Under way at the snapshot. None once taken up.
        self._resumed: dict[bytes, Trip] = {}  # The restored generator will draw some again.

    def evaluate(self, us: Array, wanted: Outputs) -> list[Evaluation]:
        run, source, workers = self.run, self.source, self.dispatched.workers
        workers.start()
        self._resume()
        queue, own, end = deque(us), list[Trip](), self.dispatched.deadline()
        while run.seconds < end:
            while queue and self._room({}) > 0 and not (own and run.is_overdrawn()):
                own.append(self._begin_own(queue.popleft(), wanted))
            source.teach()
            is_served = not any(trip.is_waiting for trip in own)
            if run.tally["best"] <= run.tally["target"] or (own and is_served):
                break
            if not (queue or run.is_sparing or run.is_late()):
                pending = [trip for _, trip in self.flying.values()]
                taken = [*(key for key, _ in self.flying.values()), *self._resumed]
                for trip in source.fill(self._room(run.limits), pending, taken):
                    self._launch(trip)
            if not self.flying and run.evaluations_left <= 0:
                break
            self._collect(end)
        source.teach()
        return [as_paid(None if trip.is_waiting else trip) for trip in own] or [as_paid(None)]

    def close(self) -> None:
        """The points under way are waited for, unless the search was told to stop."""
        run, end = self.run, self.dispatched.deadline()
        try:
            while self.flying and run.stop_reason not in _URGENT and run.seconds < end:
                self._collect(end)
        finally:
            self.flying, self._resumed = {}, {}  # The collector cannot free a waiting greenlet.

    def _room(self, limits: dict[str, float]) -> int:
        """For more points, within the budget and within the `limits` of a scheme's phase."""
        left = min(
            limits.get("evaluations", math.inf) - self.run.charged, self.run.evaluations_left
        )
        return int(min(self.dispatched.workers.width, left)) - len(self.flying)

    def _begin_own(self, u: Array, wanted: Outputs) -> Trip:
        key = self.source.key(u)
        twins = (trip for other, trip in self.flying.values() if other == key)
        trip = self._resumed.pop(u.tobytes(), None) or next(twins, None)
        if trip and GRADIENT not in wanted:
            return trip
        self._launch(trip := self.source.begin(u, wanted))
        return trip

    def _launch(self, trip: Trip, is_new: bool = True) -> None:
        if not trip.is_waiting:
            self.source.pay(trip)
            return
        if is_new and self.run.log:
            self.run.log.record(BEGUN, trip.u, np.zeros(0))
        self.flying[self.dispatched.submit(trip.x)] = self.source.key(trip.u), trip

    def _collect(self, end: float) -> None:
        errors = []
        for ticket, value in self.dispatched.workers.collect(end - self.run.seconds):
            if ticket in self.flying:
                try:
                    (trip := self.flying.pop(ticket)[1]).go_on(as_evaluation(value))
                    self.source.pay(trip)
                except BaseException as error:  # The other values are paid for.
                    errors.append(error)
        if errors:
            raise errors[0]

    def _resume(self) -> None:
        if self._saved is None:
            return
        kind = self.run.encoding.blank(0).dtype
        logged = self.run.log.take_points(BEGUN) if self.run.log else []
        us, self._saved = [*self._saved, *(np.frombuffer(u, kind) for u in logged)], None
        for u in us:
            self._resumed[u.tobytes()] = trip = self.source.begin(u)
            self._launch(trip, is_new=False)

    def save(self) -> Any:
        return [*(self._saved or ()), *(trip.u for _, trip in self.flying.values())]

    def restore(self, saved: Any) -> None:
        self._saved = saved
