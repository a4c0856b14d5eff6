"""One point on its way through the wrappers, which waits where the function would be called.

Only there is it known that a point needs a worker: it is feasible, and its value is not known.
"""

import math
from collections.abc import Iterator
from contextvars import copy_context

from greenlet import getcurrent, greenlet

from memopt.core.arrays import Array
from memopt.core.evaluation import Evaluates, Evaluation, Outputs


class Trip:
    """While it `is_waiting`, `x` is the user's point, and `wanted` what the function must give."""

    x: Array
    wanted: Outputs
    evaluation: Evaluation  # Once it has ended.

    def __init__(self, wrappers: Evaluates, u: Array, wanted: Outputs) -> None:
        self.u = u = u.copy()
        self._path = greenlet(lambda: next(iter(wrappers.evaluate(u[None], wanted))))
        self._path.gr_context = copy_context()  # NumPy's error state is in it.
        self.go_on()

    @property
    def is_waiting(self) -> bool:
        return not self._path.dead

    def go_on(self, *evaluation: Evaluation) -> None:
        self._path.parent = getcurrent()
        self.evaluation = Evaluation(math.nan)  # If a wrapper raises, as `jac` may.
        outcome = self._path.switch(*evaluation)
        if self.is_waiting:
            self.x, self.wanted = outcome
        else:
            self.evaluation = outcome


class Pause:
    """The wrapper at which a trip waits."""

    def evaluate(self, xs: Array, wanted: Outputs) -> Iterator[Evaluation]:
        for x in xs:
            yield getcurrent().parent.switch((x, wanted))
