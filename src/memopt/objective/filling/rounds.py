"""The wrapper by which the function gets `batch_size` points at a time."""

import numpy as np

from memopt.core.arrays import Array
from memopt.core.evaluation import Evaluates, Evaluation, Outputs
from memopt.objective.filling.source import Source, as_paid
from memopt.objective.filling.trip import Trip


class Rounds:
    """A round has the search's first points, and then a proposer's. They go to `called`."""

    def __init__(self, source: Source, called: Evaluates, is_lazy: bool) -> None:
        self.source, self.run, self.called, self.is_lazy = source, source.run, called, is_lazy

    def evaluate(self, us: Array, wanted: Outputs) -> list[Evaluation]:
        run, source = self.run, self.source
        own: list[Trip] = []
        waiting: dict[object, Trip] = {}
        for u in us:
            if own and (len(waiting) == run.batch_size or run.is_overdrawn()):
                break
            own.append(waiting.get(key := source.key(u)) or source.begin(u, wanted))
            if own[-1].is_waiting:
                waiting[key] = own[-1]
        trips, batch = list(dict.fromkeys(own)), list(waiting.values())
        if batch:
            room = run.evaluations_left
            room -= sum(trip.is_waiting or not trip.evaluation.is_repeat for trip in trips)
            added = list(source.fill(int(min(run.batch_size - len(batch), room)), batch, waiting))
            trips, batch = trips + added, batch + added
        try:
            self._call(batch)
        finally:
            for trip in trips:
                if not trip.is_waiting:
                    source.pay(trip)
        source.teach()
        return [as_paid(None if trip.is_waiting else trip) for trip in own]

    def _call(self, batch: list[Trip]) -> None:
        """A target does not cut it short, as the result must not depend on the workers."""
        while batch:
            evaluations = self.called.evaluate(
                np.array([trip.x for trip in batch]), batch[0].wanted
            )
            for trip, evaluation in zip(batch, evaluations, strict=False):
                trip.go_on(evaluation)
                if self.is_lazy and self.run.is_out_of_time:
                    return
            batch = [] if self.run.is_out_of_time else [trip for trip in batch if trip.is_waiting]
