"""Mutation operators."""

from memopt.encodings.grid.umd import Umd
from memopt.mutation.bga import Bga
from memopt.mutation.creep import Creep
from memopt.mutation.current_to_group_best import CurrentToGroupBest
from memopt.mutation.current_to_pbest import CurrentToPbest
from memopt.mutation.differential import Differential
from memopt.mutation.moves import Moves
from memopt.mutation.none import NoMutation
from memopt.mutation.perturb import Perturb
from memopt.mutation.polynomial import Polynomial

__all__ = [
    "Bga",
    "Creep",
    "CurrentToGroupBest",
    "CurrentToPbest",
    "Differential",
    "Moves",
    "NoMutation",
    "Perturb",
    "Polynomial",
    "Umd",
]
