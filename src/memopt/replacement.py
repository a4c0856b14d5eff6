"""Replacement. It needs only fitness and distance, so it works on every encoding."""

from typing import NamedTuple

from memopt.core.arrays import Rng
from memopt.core.compiler import component
from memopt.core.encodings import Encoding
from memopt.core.population import NOBODY, Child, Population


@component
class Worst(NamedTuple):
    """The child replaces the worst member, if it is better."""

    def victim(self, encoding: Encoding, population: Population, child: Child, rng: Rng) -> int:
        worst = population.worst()
        return worst if child.f < population.fs[worst] else NOBODY
