"""The kinds of variable that can stand where `bounds` does."""

from memopt.objective.variables.kinds import Choice, Float, Int, Permutation, Subset

__all__ = ["Choice", "Float", "Int", "Permutation", "Subset"]
