import numpy as np
import pytest
from support import job, population_of

from memopt.core import Real
from memopt.core.population import NOBODY, Child
from memopt.niching import Clearing, Regions
from memopt.replacement import Worst

LINE = Real.box(0, 4, 1)


def place(niching, members, x, f):
    population = population_of(*zip(*members, strict=True))
    child = Child(np.array([x]), f, 0, 1)
    return niching.niches(LINE, 4).place(Worst(), LINE, population, child, None)


def test_rmawa_has_the_thesiss_divisions():
    niching = job().scheme.niching
    assert [niching.divisions((i + 0.5) / 6) for i in range(6)] == [2, 4, 7, 13, 23, 40]
    assert (niching.divisions(0), niching.divisions(1)) == (2, 40)


def test_divisions_that_do_not_grow_on_a_plan_still_grow_when_full():
    static = Regions(nd=10, updates=3, growth=1)
    assert (static.divisions(0.99), static.next_divisions(10)) == (10, 11)
    assert Regions(nd=10, updates=1, growth=1.1).divisions(0.9) == 11


@pytest.mark.parametrize(
    ("x", "f", "slot"),
    [(0.9, 1.5, 1), (0.9, 2.5, NOBODY), (1.5, 8, 2), (1.5, 9, NOBODY), (4.0, 0, 2)],
)
def test_a_child_meets_the_worst_of_its_region_or_else_the_worst_of_all(x, f, slot):
    assert place(Regions(4, 0, 1), [(0.1, 1), (0.5, 2), (3.5, 9)], x, f) == slot


@pytest.mark.parametrize(
    ("x", "f", "slot"), [(0.3, 1.5, NOBODY), (0.3, 0.5, 1), (0.9, 1.5, 1), (1.1, 5, 2)]
)
def test_under_clearing_a_child_must_beat_all_within_half_a_region(x, f, slot):
    assert place(Clearing(4, 0, 1), [(0.1, 1), (0.5, 2), (3.5, 9)], x, f) == slot


@pytest.mark.parametrize(("dim", "nd"), [(1, 40), (3, 7), (20, 2), (20, 40)])
def test_the_index_bars_the_same_regions_as_a_set_of_cells(dim, nd):
    rng, box = np.random.default_rng(0), Real.box(-5, 5, dim)
    stored = rng.uniform(-5, 5, (30, dim))
    grid = Regions(nd, 0, 1).niches(box, nd).barring(stored[:20]).barring(stored[10:])
    cells = {tuple((x + 5) * nd // 10) for x in stored}
    probes = (stored.repeat(10, axis=0) + rng.normal(0, 4 / nd / dim, (300, dim))).clip(-5, 4.999)
    expected = [tuple((x + 5) * nd // 10) in cells for x in probes]
    assert [grid.bars(box, x) for x in probes] == expected
    assert 0 < sum(expected) < 300


def test_the_grid_is_full_when_every_region_is_barred():
    grid = Regions(2, 0, 1).niches(LINE, 2).barring(np.array([[0.0], [1.0]]))
    assert not grid.is_full()
    assert grid.barring(np.array([[4.0]])).is_full()
