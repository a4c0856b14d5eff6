"""The encodings with moves, against brute force on small sizes."""

from itertools import combinations, permutations, product

import numpy as np
import pytest

from memopt.core import Bits, Permutations, Subsets
from memopt.core.jit.decorators import phase
from memopt.encodings.permutation import BLOCK, INSERTION, REVERSAL, SWAP

SMALL = [
    *(Permutations.of(size) for size in (1, 2, 3, 6)),
    Permutations.of(5, cyclic=True),
    *(Subsets(6, *sizes) for sizes in ((0, 0), (2, 2), (1, 4), (0, 6), (6, 6))),
    Bits(5),
]


def every_solution(encoding):
    if isinstance(encoding, Permutations):
        return list(permutations(range(encoding.size)))
    least, most = getattr(encoding, "least", 0), getattr(encoding, "most", encoding.length)
    return [x for x in product((0, 1), repeat=encoding.length) if least <= sum(x) <= most]


def after(encoding, x, move):
    moved = x.copy()
    encoding.apply_move(moved, move)
    return tuple(moved)


def neighbours(encoding, x, kind):
    cells = product(*map(range, encoding.move_table(kind)))
    moves = (encoding.move_at(kind, x, *cell) for cell in cells)
    return [after(encoding, x, move) for move in moves if move.exists()]


@pytest.mark.parametrize("encoding", SMALL)
def test_the_listing_has_each_solution_once(encoding):
    every = np.array(every_solution(encoding))
    count = int(encoding.count())
    listed = np.vstack([encoding.listed(0, count // 2), encoding.listed(count // 2, count)])
    assert np.array_equal(listed, every[:count])
    assert len(np.unique(encoding.keys(listed), axis=0)) == count
    assert len(np.unique(encoding.keys(every), axis=0)) == count


@pytest.mark.parametrize("encoding", SMALL)
def test_samples_redraws_and_moves_are_valid_and_draws_cover_the_table(encoding):
    rng, valid = np.random.default_rng(0), set(every_solution(encoding))
    x = encoding.blank(1)[0]
    for _ in range(4):
        encoding.sample(x, rng)
        assert tuple(x) in valid
        encoding.redraw(x, rng.integers(x.size), rng)
        assert tuple(x) in valid
        for kind in range(encoding.move_kinds()):
            moves = [encoding.draw_move(kind, x, 1.0, rng) for _ in range(600)]
            drawn = {after(encoding, x, move) for move in moves if move.exists()}
            assert drawn == set(neighbours(encoding, x, kind))
            assert drawn <= valid - {tuple(x)}


def test_the_moves_of_a_permutation_are_the_textbook_ones():
    x = (3, 0, 5, 1, 4, 2, 6)
    pairs = list(combinations(range(7), 2))

    def shifted(length):
        rests = [(x[i : i + length], x[:i] + x[i + length :]) for i in range(8 - length)]
        return {rest[:j] + block + rest[j:] for block, rest in rests for j in range(7)} - {x}

    expected = {
        SWAP: {(*x[:i], x[j], *x[i + 1 : j], x[i], *x[j + 1 :]) for i, j in pairs},
        INSERTION: shifted(1),
        REVERSAL: {x[:i] + x[i : j + 1][::-1] + x[j + 1 :] for i, j in pairs},
        BLOCK: shifted(2) | shifted(3),
    }
    for kind, wanted in expected.items():
        assert set(neighbours(Permutations.of(7), np.array(x), kind)) == wanted


@pytest.mark.parametrize("cyclic", [False, True])
def test_the_distances_count_positions_edges_and_pairs(cyclic):
    def edges(x):
        return {frozenset((x[i - 1], x[i])) for i in range(0 if cyclic else 1, 9)}

    rng = np.random.default_rng(1)
    for _ in range(30):
        a, b = rng.permutation(9), rng.permutation(9)
        expected = {
            "positions": (a != b).sum(),
            "edges": len(edges(a) - edges(b)),
            "precedence": len(set(combinations(a, 2)) - set(combinations(b, 2))),
        }
        for name, distance in expected.items():
            encoding = Permutations.of(9, cyclic, name)
            assert encoding.distance(a, b) == distance <= encoding.diameter()


@phase
def walk(encoding, x, start, rng):
    encoding.sample(start, rng)
    encoding.sample(x, rng)
    for kind in range(encoding.move_kinds()):
        encoding.redraw(x, 0, rng)
        for move in (encoding.draw_move(kind, x, 0.5, rng), encoding.move_at(kind, x, 1, 0)):
            if move.exists() and kind != 2:
                encoding.apply_move(x, move)
    return encoding.distance(x, start)


@pytest.mark.slow
@pytest.mark.parametrize("encoding", [Permutations.of(8, True), Subsets(8, 2, 6), Bits(8)])
def test_compiled_moves_serve_a_slice_of_floats(encoding):
    floats, whole = np.zeros(20), encoding.blank(2)
    distance = walk(encoding, floats[1:9], floats[10:18], np.random.default_rng(2))
    plain = getattr(walk, "py_func", walk)
    assert distance == plain(encoding, *whole, np.random.default_rng(2))
    assert np.array_equal(floats[1:9], whole[0])
