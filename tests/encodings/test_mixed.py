"""The mixed encoding, against brute force on small spaces."""

from itertools import permutations, product

import numpy as np
import pytest

from memopt.core.errors import InputError
from memopt.core.jit.decorators import phase
from memopt.encodings.mixed import CATEGORY, CYCLE, INTEGER, ORDER, REAL, SUBSET, Block, Mixed

SMALL = [
    [Block(CATEGORY, 1, 0, 1), Block(ORDER, 3), Block(CATEGORY, 1, 0, 3), Block(INTEGER, 2, -1, 0)],
    [Block(SUBSET, 4, 1, 2), Block(REAL, 1, 0.5, 0.5), Block(CYCLE, 4), Block(CATEGORY, 1, 0, 0)],
    [Block(INTEGER, 1, -200, -200), Block(ORDER, 1)],
    [Block(SUBSET, 3, 3, 3)],
]
EVERY_KIND = [
    Block(REAL, 2, -1, 3),
    Block(CYCLE, 6),
    Block(INTEGER, 1, 1, 1000),
    Block(SUBSET, 5, 1, 3),
    Block(CATEGORY, 1, 0, 4),
    Block(ORDER, 4),
]


def values_of(block):
    kind, size, lower, upper = block
    if kind in (ORDER, CYCLE):
        return list(permutations(range(size)))
    if kind == SUBSET:
        return [x for x in product((0, 1), repeat=size) if lower <= sum(x) <= upper]
    return list(product(np.arange(lower, upper + 0.5), repeat=size))


def every_solution(blocks):
    return [sum(parts, ()) for parts in product(*map(values_of, blocks))]


def after(encoding, x, moves):
    for move in filter(lambda move: move.exists(), moves):
        moved = x.copy()
        encoding.apply_move(moved, move)
        yield tuple(moved)


@pytest.mark.parametrize("blocks", SMALL)
def test_the_listing_has_each_solution_once(blocks):
    encoding, every = Mixed.of(blocks), every_solution(blocks)
    count = int(encoding.count())
    listed = np.vstack([encoding.listed(0, count // 3), encoding.listed(count // 3, count)])
    rotations = np.prod([block.size for block in blocks if block.kind == CYCLE])
    assert count == len(every) / rotations
    assert set(map(tuple, listed)) <= set(every)
    assert len(np.unique(encoding.keys(listed), axis=0)) == count
    assert len(np.unique(encoding.keys(np.array(every, float)), axis=0)) == count


@pytest.mark.parametrize("blocks", SMALL)
def test_samples_redraws_and_moves_are_valid_and_draws_cover_the_table(blocks):
    encoding, valid = Mixed.of(blocks), set(every_solution(blocks))
    x, rng = encoding.blank(1)[0], np.random.default_rng(0)
    assert tuple(x) in valid
    for i in range(x.size):
        encoding.sample(x, rng)
        assert tuple(x) in valid
        encoding.redraw(x, i, rng)
        assert tuple(x) in valid
    for kind in range(encoding.move_kinds()):
        cells = product(*map(range, encoding.move_table(kind)))
        listed = set(after(encoding, x, (encoding.move_at(kind, x, *cell) for cell in cells)))
        drawn = set(after(encoding, x, (encoding.draw_move(kind, x, 1.0, rng) for _ in range(300))))
        assert drawn == listed <= valid - {tuple(x)}


def test_a_child_is_valid_and_keeps_what_its_parents_share():
    blocks = [Block(CYCLE, 5), Block(CATEGORY, 1, 0, 2), Block(SUBSET, 4, 1, 2), Block(ORDER, 4)]
    encoding, valid, rng = Mixed.of(blocks), set(every_solution(blocks)), np.random.default_rng(0)
    (a, b, child), new = encoding.blank(3), 0
    for _ in range(100):
        encoding.sample(a, rng)
        encoding.sample(b, rng)
        encoding.recombine(a, b, child, rng)
        assert tuple(child) in valid
        assert (child == a)[5:][(a == b)[5:]].all()
        new += min(encoding.distance(child, a), encoding.distance(child, b)) > 0
    assert new > 70


def test_a_category_has_no_order():
    encoding, rng = Mixed.of([Block(CATEGORY, 1, 0, 4)]), np.random.default_rng(0)
    xs = encoding.listed(0, 5)
    assert [[encoding.distance(a, b) for b in xs] for a in xs] == (1 - np.eye(5)).tolist()
    drawn = [int(encoding.draw_move(0, xs[1], 0.01, rng).amount) for _ in range(4000)]
    assert np.bincount(drawn) / 4000 == pytest.approx([0.25, 0, 0.25, 0.25, 0.25], abs=0.03)


def test_each_block_adds_its_share_of_its_own_diameter():
    a = np.array([-1, 0, 0, 1, 2, 3, 4, 5, 1, 1, 1, 0, 0, 0, 0, 0, 1, 2, 3.0])
    b = np.array([3, 2, 4, 5, 0, 2, 1, 3, 112, 1, 0, 1, 0, 0, 4, 0, 1, 3, 2.0])
    encoding = Mixed.of(EVERY_KIND)
    assert encoding.distance(a, b) == pytest.approx(6 / 8 + 2 / 6 + 111 / 999 + 2 / 5 + 1 + 2 / 4)
    assert encoding.diameter() == 6


@pytest.mark.parametrize(("kind", "shortest"), [(REAL, 1e-2), (INTEGER, 2)])
def test_leaps_have_every_order_of_magnitude_and_land_on_the_bounds(kind, shortest):
    encoding, rng = Mixed.of([Block(kind, 1, 0, 1e6)]), np.random.default_rng(0)
    x, leap = np.array([3e5]), encoding.move_kinds() - 1
    ends = np.array([encoding.draw_move(leap, x, 1.0, rng).amount for _ in range(2000)])
    assert (ends.min(), ends.max()) == (0, 1e6)
    assert np.histogram(abs(ends - x), np.geomspace(shortest, 7e5, 9))[0].min() > 50
    assert (ends % 1 == 0).all() == (kind == INTEGER)


@pytest.mark.parametrize(
    "block",
    [(9, 1, 0, 1), (ORDER, 0), (REAL, 1, 0, np.inf), (INTEGER, 1, 0, 1.5), (SUBSET, 3, 4, 4)],
)
def test_an_impossible_block_is_refused(block):
    with pytest.raises(InputError, match="Block"):
        Mixed.of([block])


@phase
def walk(encoding, xs, rng):
    encoding.sample(xs[0], rng)
    encoding.sample(xs[1], rng)
    for kind in range(encoding.move_kinds()):
        encoding.redraw(xs[0], kind, rng)
        encoding.apply_move(xs[1], encoding.draw_move(0, xs[1], 0.5, rng))
        move = encoding.draw_move(kind, xs[0], 0.5, rng)
        if encoding.move_table(kind)[0] and not move.exists():
            move = encoding.move_at(kind, xs[0], 0, 0)
        if move.exists():
            encoding.apply_move(xs[0], move)
    encoding.recombine(xs[0], xs[1], xs[2], rng)
    return encoding.distance(xs[0], xs[2]) / encoding.diameter()


@pytest.mark.slow
def test_compiled_moves_are_the_plain_ones():
    encoding = Mixed.of(EVERY_KIND)
    compiled, plain = encoding.blank(3), encoding.blank(3)
    share = walk(encoding, compiled, np.random.default_rng(2))
    assert share == getattr(walk, "py_func", walk)(encoding, plain, np.random.default_rng(2))
    assert compiled == pytest.approx(plain, abs=1e-12)
