"""Mutation operators."""

from memopt.mutation.bga import Bga
from memopt.mutation.differential import Differential
from memopt.mutation.none import NoMutation
from memopt.mutation.perturb import Perturb

__all__ = ["Bga", "Differential", "NoMutation", "Perturb"]
