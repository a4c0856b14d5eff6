"""CMA-ES from the `cma` package, in the same slot as our own. It runs uncompiled."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from memopt.core.arrays import Array, Rng
from memopt.core.climb import BEST, Climb
from memopt.core.encodings import Encoding, Real
from memopt.core.evaluator import Evaluator
from memopt.core.jit.decorators import off_the_clock
from memopt.core.parameters import Positive
from memopt.local_search.common.matrices import ParentDivisor, SizeFactor, check_matrices_fit, sizes
from memopt.local_search.common.quiet import quietly


@dataclass
class _Memory:
    multiple: int
    strategy: Any = None
    asked: list[Array] = field(default_factory=list)
    fs: list[float] = field(default_factory=list)


@dataclass(frozen=True)
class PyCma:
    """CMA-ES from the `cma` package, as a local search.

    Parameters
    ----------
    step
        The first σ, as a share of the niche.
    size_factor
        A generation has 4 + size_factor · ln D points.
    parent_divisor
        One point in this many is a parent.
    active
        Whether the worst points shrink C.
    relative
        Whether it has converged only when its values are equal, whatever their scale.
    """

    step: Positive
    size_factor: SizeFactor
    parent_divisor: ParentDivisor
    active: bool
    relative: bool

    def check(self, encoding: Encoding) -> None:
        check_matrices_fit(encoding)

    def allocate(self, encoding: Real) -> _Memory:
        return _Memory(1)

    def allocate_larger(self, encoding: Real, multiple: int) -> _Memory:
        return _Memory(multiple)

    def has_converged(self, climb: Climb) -> bool:
        with quietly():
            return climb.memory.strategy is None or bool(climb.memory.strategy.stop())

    def begin(self, encoding: Real, climb: Climb) -> None:
        climb.memory.strategy, climb.memory.asked, climb.memory.fs = None, [], []

    def advance(self, evaluator: Evaluator, climb: Climb, evaluations: int, rng: Rng) -> None:
        encoding, memory = evaluator.encoding, climb.memory
        free = encoding.lower < encoding.upper  # `cma` refuses equal bounds.
        while evaluations > 0 and evaluator.is_open() and free.any():
            if not memory.asked:
                self._ask(encoding, climb, free, rng)
            x = encoding.lower.copy()
            x[free] = memory.asked[len(memory.fs)]
            if encoding.bounded:
                x = x.clip(encoding.lower, encoding.upper)
            memory.fs.append(evaluator.evaluate(x))
            climb.offer(x, memory.fs[-1])
            evaluations -= 1
            if len(memory.fs) == len(memory.asked):
                self._tell(memory)

    def _ask(self, encoding: Real, climb: Climb, free: Array, rng: Rng) -> None:
        memory = climb.memory
        with quietly():
            if memory.strategy is None:
                memory.strategy = self._new_strategy(encoding, climb, free, rng)
            memory.asked = memory.strategy.ask()

    def _tell(self, memory: _Memory) -> None:
        with quietly():
            memory.strategy.tell(memory.asked, [min(f, 1e300) for f in memory.fs])
        memory.asked, memory.fs = [], []

    def _new_strategy(self, encoding: Real, climb: Climb, free: Array, rng: Rng) -> Any:
        with off_the_clock():
            import cma  # It takes over a second.

        offspring, parents = sizes(
            free.size, self.size_factor, self.parent_divisor, climb.memory.multiple
        )
        options = {
            "popsize": offspring,
            "CMA_mu": parents,
            "CMA_active": self.active,
            "CMA_stds": [climb.scale(encoding, i) for i in np.flatnonzero(free).tolist()],
            "seed": math.nan,  # Or it seeds NumPy's global generator.
            "randn": lambda *shape: rng.standard_normal(shape),
            "CMA_mirrors": 0,  # Mirroring draws from the global generator.
            "AdaptSigma": cma.sigma_adaptation.CMAAdaptSigmaCSA,  # As does the rule for large D.
            "signals_filename": "",
            "verbose": -9,
            "verb_log": 0,
        }
        if self.relative:
            options |= {"tolfun": 0, "tolfunhist": 0}
        if encoding.bounded:
            options["bounds"] = [encoding.lower[free], encoding.upper[free]]
        if free.sum() == 1:
            options["maxstd"] = math.inf
        return cma.CMAEvolutionStrategy(climb.pair.xs[BEST, free], self.step, options)
