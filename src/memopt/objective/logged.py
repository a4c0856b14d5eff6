"""The wrapper that saves values in a checkpoint's log, and answers from it."""

from collections.abc import Iterator

from memopt.core.arrays import Array
from memopt.core.evaluation import Evaluates, Evaluation, Outputs
from memopt.core.persistence.value_log import ValueLog


class Logged:
    def __init__(self, inner: Evaluates, log: ValueLog, function: int) -> None:
        self.inner, self.log, self.function = inner, log, function

    def evaluate(self, xs: Array, wanted: Outputs) -> Iterator[Evaluation]:
        log, function, done = self.log, self.function, 0
        while done < len(xs):
            if saved := log.take_evaluation(function, xs[done], wanted):
                done += 1
                yield saved
                continue
            later = range(done + 1, len(xs)) if log.waiting else ()
            stop = next((k for k in later if log.has(function, xs[k])), len(xs))
            for evaluation in self.inner.evaluate(xs[done:stop].copy(), wanted):
                log.record_evaluation(function, xs[done], evaluation)
                done += 1
                yield evaluation
            if done < stop:
                return
