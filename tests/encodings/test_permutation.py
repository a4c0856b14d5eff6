"""Crossovers, against their definitions."""

from itertools import combinations

import numpy as np
import pytest
from support import part

from memopt.core import Bits, Permutations, Subsets


def children(name, encoding, count=150):
    """Of parents that are a few redraws apart, or unrelated."""
    rng, crossover = np.random.default_rng(0), part("crossover", name)
    for _ in range(count):
        a, b, child = encoding.blank(3)
        encoding.sample(a, rng)
        b[:] = a
        for i in rng.integers(a.size, size=rng.choice([0, 1, 2, 30])):
            encoding.redraw(b, i, rng)
        crossover.cross(encoding, a, b, child, rng)
        yield a.tolist(), b.tolist(), child.tolist()


def features(x, distance, cyclic):
    if distance == "edges":
        return {frozenset((x[i - 1], x[i])) for i in range(0 if cyclic else 1, len(x))}
    return set(enumerate(x) if distance == "positions" else combinations(x, 2))


@pytest.mark.parametrize("name", ["order", "cycle", "partially_mapped", "edge"])
@pytest.mark.parametrize("size", [1, 2, 3, 9])
def test_a_child_is_a_permutation(name, size):
    for cyclic in False, True:
        for _, _, child in children(name, Permutations.of(size, cyclic)):
            assert sorted(child) == list(range(size))


@pytest.mark.parametrize("distance", ["positions", "edges", "precedence"])
@pytest.mark.parametrize("cyclic", [False, True])
@pytest.mark.parametrize("size", [1, 2, 3, 4, 10])
def test_common_keeps_what_the_distance_counts(distance, cyclic, size):
    new = 0
    for family in children("common", Permutations.of(size, cyclic, distance)):
        a, b, child = (features(x, distance, cyclic) for x in family)
        assert sorted(family[2]) == list(range(size))
        assert a & b <= child
        new += child not in (a, b)
    assert new > 20 or size < 10


@pytest.mark.parametrize("encoding", [Subsets(10, 4, 4), Subsets(10, 2, 7), Bits(10)])
def test_common_keeps_the_members_and_a_size_between(encoding):
    new = 0
    for family in children("common", encoding):
        a, b, child = (set(np.flatnonzero(x)) for x in family)
        assert a & b <= child <= a | b
        if isinstance(encoding, Subsets):
            assert min(len(a), len(b)) <= len(child) <= max(len(a), len(b))
        new += child not in (a, b)
    assert new > 20


def test_cycle_gives_each_place_a_parents_item():
    families = list(children("cycle", Permutations.of(9)))
    assert all(c in pair for a, b, child in families for *pair, c in zip(a, b, child, strict=True))
    assert any(child not in (a, b) for a, b, child in families)


def by_order(a, b, start, stop):
    rest = [item for item in b[stop:] + b[:stop] if item not in a[start:stop]]
    return rest[len(a) - stop :] + a[start:stop] + rest[: len(a) - stop]


def by_mapping(a, b, start, stop):
    mapping = dict(zip(a[start:stop], b[start:stop], strict=True))

    def mapped(item):
        return mapped(mapping[item]) if item in mapping else item

    return [a[i] if start <= i < stop else mapped(b[i]) for i in range(len(a))]


@pytest.mark.parametrize(("name", "rule"), [("order", by_order), ("partially_mapped", by_mapping)])
def test_a_child_follows_the_textbook_for_some_segment(name, rule):
    families = list(children(name, Permutations.of(8)))
    for a, b, child in families:
        assert child in [rule(a, b, *segment) for segment in combinations(range(9), 2)]
    assert any(child not in (a, b) for a, b, child in families)


def test_edge_takes_nearly_every_edge_from_a_parent():
    foreign = []
    for family in children("edge", Permutations.of(30, cyclic=True), 40):
        a, b, child = (features(x, "edges", True) for x in family)
        foreign.append(len(child - a - b) / 30)
    assert np.mean(foreign) < 0.06
