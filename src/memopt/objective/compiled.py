"""A user's numba function as an objective, which runs inside the compiled loops."""

import math
from collections.abc import Callable
from functools import lru_cache
from itertools import count
from typing import NamedTuple

import numba
import numpy as np
from numba.core.errors import NumbaError
from numba.extending import is_jitted

from memopt.core.arrays import Array, Rng
from memopt.core.jit.decorators import component, is_compilable
from memopt.core.jit.function_pointer import as_pointer
from memopt.core.problem import Objective
from memopt.objective.space import Space

_NUMBERS = count()


class Compiled:
    """It is compiled where it is used, as that may be another process."""

    def __init__(self, fun: Callable[..., float], args: tuple[object, ...], space: Space) -> None:
        self.fun, self.args, self.space = fun, args, space

    @staticmethod
    def can_take(fun: Callable[..., float], args: tuple[object, ...], space: Space) -> bool:
        """If not, it is called from Python, where a wrong result gets a clear error."""
        if numba.config.DISABLE_JIT or not (is_jitted(fun) and is_compilable(args)):
            return False
        try:
            as_pointer(Compiled(fun, args, space).for_run(None))
        except NumbaError:
            return False
        return True

    def for_run(self, rng: Rng | None) -> Objective:
        x, failures = np.empty(self.space.lower.size), np.zeros(1, np.int64)
        return _component_of(self.fun)(self.space, self.args, x, failures)


@lru_cache(maxsize=64)
def _component_of(fun: Callable[..., float]) -> Callable[..., Objective]:
    class Call(NamedTuple):
        space: Space
        args: tuple[object, ...]
        x: Array
        failures: Array

        def evaluate(self, u: Array) -> float:
            self.space.place(u, self.x)
            value = float(fun(self.x, *self.args))
            self.failures[0] += not math.isfinite(value)
            return value

    # As a user's own class, it has reference counts and is never cached.
    Call.__module__ = Call.evaluate.__module__ = f"users_objective_{next(_NUMBERS)}"
    return component(Call)
