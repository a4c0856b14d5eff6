"""Niching: which members a child competes with, and where offspring may not go."""

from memopt.niching.balls import Clearing, Sharing, Speciation
from memopt.niching.none import NoNiching
from memopt.niching.regions import Regions

__all__ = ["Clearing", "NoNiching", "Regions", "Sharing", "Speciation"]
