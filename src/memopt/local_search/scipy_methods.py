"""SciPy's local searches. They run uncompiled.

`scipy.optimize.minimize` calls the objective itself and cannot pause. So it runs in a greenlet
that hands each point out: the evaluator counts every one, and a chain resumes exactly.
"""

import math
from abc import ABC, abstractmethod
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from greenlet import getcurrent, greenlet

from memopt.core.arrays import Array, Rng
from memopt.core.climb import BEST, Climb
from memopt.core.encodings import Encoding, Real, require
from memopt.core.evaluator import Evaluator
from memopt.core.jit.decorators import off_the_clock
from memopt.core.parameters import Positive
from memopt.local_search.common.matrices import check_matrices_fit
from memopt.local_search.common.quiet import quietly

UNLIMITED = 2**31 - 1


@dataclass
class _Memory:
    search: Any = None
    asked: Array | None = None  # None once the search has ended.


class _ScipyMethod(ABC):
    """It works on the variables that are free, each in units of its bounds' width."""

    @abstractmethod
    def settings(self, start: Array, reach: Array, upper: Array) -> dict[str, Any]:
        """The arguments of `minimize`."""

    def allocate(self, encoding: Real) -> _Memory:
        return _Memory()

    def begin(self, encoding: Real, climb: Climb) -> None:
        free, memory = np.flatnonzero(encoding.lower < encoding.upper), climb.memory
        memory.search = memory.asked = None
        if free.size == 0:
            return
        with off_the_clock():
            from scipy.optimize import Bounds, minimize  # Only here, as it slows the start.

        width = (encoding.upper - encoding.lower)[free]
        start, lower, upper = (x[free] / width for x in (climb.pair.xs[BEST], *encoding[:2]))
        reach = np.array([climb.scale(encoding, i) for i in free.tolist()]) / width
        settings = self.settings(start, reach, upper)
        bounds = Bounds(lower, upper) if encoding.bounded else None
        # The search must not refer to its own memory: the collector skips cycles through greenlets.
        memory.search = greenlet(_search)
        with quietly():
            memory.asked = memory.search.switch(minimize, start, climb.value(), bounds, settings)

    def advance(self, evaluator: Evaluator, climb: Climb, evaluations: int, rng: Rng) -> None:
        encoding, memory = evaluator.encoding, climb.memory
        free = encoding.lower < encoding.upper
        for _ in range(evaluations):
            if memory.asked is None or not evaluator.is_open():
                return
            x = encoding.lower.copy()
            x[free] = memory.asked * (encoding.upper - encoding.lower)[free]
            if encoding.bounded:
                x = x.clip(encoding.lower, encoding.upper)
            f = evaluator.evaluate(x)
            climb.offer(x, f)
            with quietly():
                memory.asked = memory.search.switch(f)


class _Diverged(Exception):
    pass


def _search(minimize: Any, start: Array, known: float, bounds: Any, settings: Any) -> None:
    def objective(point: Array) -> float:
        if not np.isfinite(point).all():
            raise _Diverged
        f = known if np.array_equal(point, start) else getcurrent().parent.switch(point.copy())
        return min(f, 1e300)

    with np.errstate(all="ignore"), suppress(_Diverged):
        minimize(objective, start, bounds=bounds, **settings)


@dataclass(frozen=True)
class NelderMead(_ScipyMethod):
    """SciPy's Nelder-Mead simplex search.

    Parameters
    ----------
    step
        The first simplex's edges, as a share of the niche.
    """

    step: Positive

    def check(self, encoding: Encoding) -> None:
        check_matrices_fit(encoding)

    def settings(self, start: Array, reach: Array, upper: Array) -> dict[str, Any]:
        edges = self.step * reach
        edges[start + edges > upper] *= -1
        options = {
            "initial_simplex": np.vstack([start, start + np.diag(edges)]),
            "adaptive": start.size > 2,
            "xatol": 1e-15,
            "fatol": math.inf,  # The scheme judges the gain, in the objective's own scale.
            "maxiter": UNLIMITED,
            "maxfev": UNLIMITED,
        }
        return {"method": "Nelder-Mead", "options": options}


@dataclass(frozen=True)
class Lbfgsb(_ScipyMethod):
    """SciPy's L-BFGS-B. Its gradients are finite differences, whose evaluations count."""

    def check(self, encoding: Encoding) -> None:
        require(encoding, Real)

    def settings(self, start: Array, reach: Array, upper: Array) -> dict[str, Any]:
        options = {"ftol": 0, "gtol": 0, "maxiter": UNLIMITED, "maxfun": UNLIMITED}
        return {"method": "L-BFGS-B", "options": options}
