"""What every part of memopt builds on. The names below are the ones that extensions may use."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from memopt.core.budget import Budget
from memopt.core.climb import BEST, MATE, Climb
from memopt.core.encodings import Encoding, Real
from memopt.core.errors import InputError, InputWarning, Unfit
from memopt.core.evaluator import Evaluator
from memopt.core.jit.decorators import component
from memopt.core.population import NOBODY, Child, Population
from memopt.core.problem import Problem
from memopt.core.protocols import (
    COMPETE,
    MUTATE,
    REJECT,
    Controller,
    Crossover,
    LocalSearch,
    Mutation,
    Niching,
    Replacement,
    Selection,
)
from memopt.core.run import Run
from memopt.core.search import State

if TYPE_CHECKING:
    from memopt.encodings.bits import Bits
    from memopt.encodings.grid import Grid
    from memopt.encodings.partition import Partition

__all__ = [
    "BEST",
    "COMPETE",
    "MATE",
    "MUTATE",
    "NOBODY",
    "REJECT",
    "Bits",
    "Budget",
    "Child",
    "Climb",
    "Controller",
    "Crossover",
    "Encoding",
    "Evaluator",
    "Grid",
    "InputError",
    "InputWarning",
    "LocalSearch",
    "Mutation",
    "Niching",
    "Partition",
    "Population",
    "Problem",
    "Real",
    "Replacement",
    "Run",
    "Selection",
    "State",
    "Unfit",
    "component",
]


def __getattr__(name: str) -> Any:
    # The encodings build on this package, so it can load them only on first use.
    if name not in __all__:
        raise AttributeError(f"module 'memopt.core' has no attribute {name!r}")
    return getattr(import_module(f"memopt.encodings.{name.lower()}"), name)
