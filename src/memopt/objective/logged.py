"""The wrapper that saves values in a checkpoint's log, and answers from it."""

from collections.abc import Iterable

from memopt.core.arrays import Array
from memopt.core.evaluation import Evaluates, Evaluation, Outputs
from memopt.core.persistence.value_log import ValueLog
from memopt.objective.dispatched import Arrivals, arrivals_from, in_order


class Logged:
    """A value is saved as it arrives, even if it must then wait for those before it."""

    def __init__(self, inner: Evaluates, log: ValueLog, function: int) -> None:
        self.inner, self.log, self.function = inner, log, function

    def evaluate(self, xs: Array, wanted: Outputs) -> Iterable[Evaluation]:
        return in_order(self._arrivals(xs, wanted))

    def _arrivals(self, xs: Array, wanted: Outputs) -> Arrivals:
        log, function, done = self.log, self.function, 0
        while done < len(xs):
            if saved := log.take_evaluation(function, xs[done], wanted):
                yield done, saved
                done += 1
                continue
            later = range(done + 1, len(xs)) if log.waiting else ()
            start, stop = done, next((k for k in later if log.has(function, xs[k])), len(xs))
            for row, evaluation in arrivals_from(self.inner, xs[start:stop].copy(), wanted):
                log.record_evaluation(function, xs[start + row], evaluation)
                done += 1
                yield start + row, evaluation
            if done < stop:
                return
