"""Replacement. It needs only fitness and distance, so it works on every encoding."""

from memopt.replacement.family import BestAndRoulette, BestTwo
from memopt.replacement.steady import Crowding, Parent, Worst

__all__ = ["BestAndRoulette", "BestTwo", "Crowding", "Parent", "Worst"]
