"""Local searches."""

from memopt.local_search.cmaes import Cmaes
from memopt.local_search.pycma import PyCma

__all__ = ["Cmaes", "PyCma"]
