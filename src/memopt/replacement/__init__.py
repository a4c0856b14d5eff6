"""Replacement. It needs only fitness and distance, so it works on every encoding."""

from memopt.replacement.elimination import ClosePair, Roulette
from memopt.replacement.family import BestAndRoulette, BestTwo
from memopt.replacement.generational import Clearing, Comb, Elitist
from memopt.replacement.multi import BestNonPenalised, Multi
from memopt.replacement.parent_crowding import ParentCrowding
from memopt.replacement.steady import CdRw, Crowding, Parent, Worst

__all__ = [
    "BestAndRoulette",
    "BestNonPenalised",
    "BestTwo",
    "CdRw",
    "Clearing",
    "ClosePair",
    "Comb",
    "Crowding",
    "Elitist",
    "Multi",
    "Parent",
    "ParentCrowding",
    "Roulette",
    "Worst",
]
