"""Replacement. It needs only fitness and distance, so it works on every encoding."""

from memopt.replacement.elimination import ClosePair, Roulette
from memopt.replacement.family import BestAndRoulette, BestTwo
from memopt.replacement.steady import Crowding, Parent, Worst

__all__ = ["BestAndRoulette", "BestTwo", "ClosePair", "Crowding", "Parent", "Roulette", "Worst"]
