"""Replacement of one member by one child."""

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


@component
class Parent(NamedTuple):
    """The child replaces its first parent, unless it is worse."""

    def victim(self, encoding: Encoding, population: Population, child: Child, rng: Rng) -> int:
        return child.first_parent if child.f <= population.fs[child.first_parent] else NOBODY


@component
class Crowding(NamedTuple):
    """The child replaces the nearest member of the whole population, if it is better."""

    def victim(self, encoding: Encoding, population: Population, child: Child, rng: Rng) -> int:
        nearest = population.nearest(encoding, child.x, -1.0)
        return nearest if child.f < population.fs[nearest] else NOBODY
