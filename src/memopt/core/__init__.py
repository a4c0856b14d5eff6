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
from memopt.core.problem import Answers, Problem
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
    from memopt.encodings.moves import NO_MOVE, Move, MoveCosts, Neighbourhood
    from memopt.encodings.partition import Partition
    from memopt.encodings.permutation import BLOCK, INSERTION, REVERSAL, SWAP, Permutations
    from memopt.encodings.subset import Subsets

__all__ = [
    "BEST",
    "BLOCK",
    "COMPETE",
    "INSERTION",
    "MATE",
    "MUTATE",
    "NOBODY",
    "NO_MOVE",
    "REJECT",
    "REVERSAL",
    "SWAP",
    "Answers",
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
    "Move",
    "MoveCosts",
    "Mutation",
    "Neighbourhood",
    "Niching",
    "Partition",
    "Permutations",
    "Population",
    "Problem",
    "Real",
    "Replacement",
    "Run",
    "Selection",
    "State",
    "Subsets",
    "Unfit",
    "component",
]

# The encodings build on this package, so it can load them only on first use.
_MODULES = {
    "bits": ("Bits",),
    "grid": ("Grid",),
    "moves": ("NO_MOVE", "Move", "MoveCosts", "Neighbourhood"),
    "partition": ("Partition",),
    "permutation": ("BLOCK", "INSERTION", "REVERSAL", "SWAP", "Permutations"),
    "subset": ("Subsets",),
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"memopt.encodings.{module}"), name)
    raise AttributeError(f"module 'memopt.core' has no attribute {name!r}")
