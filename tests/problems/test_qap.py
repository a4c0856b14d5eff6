from itertools import combinations, product

import numpy as np
import pytest

from memopt.core import InputError
from memopt.encodings.moves import Move
from memopt.encodings.permutation import SWAP
from memopt.problems import qap
from memopt.problems.qap_file import read_matrices

A, B = [[0, 5, 2], [1, 7, 3], [2, -3, 0]], [[4, 8, 15], [8, 0, 13], [16, 13, 3_000_000_000]]
PLAIN = "3\n\n0 5 2\n1 7 3\n2 -3 0\n\n4 8 15\n8 0 13\n16 13 3000000000\n"


def read(folder, text, encoding="utf-8"):
    (folder / "a.dat").write_bytes(text.encode(encoding))
    return np.array(read_matrices(str(folder / "a.dat"))).tolist()


@pytest.mark.parametrize("symmetric", ["", "a", "b", "ab"])
@pytest.mark.parametrize("size", [2, 3, 7])
def test_every_swaps_cost_stays_that_of_the_plain_sum(symmetric, size):
    rng = np.random.default_rng(size)
    a, b, linear = rng.integers(-9, 10, (3, size, size)) * (rng.random((3, size, size)) < 0.7)
    a, b = a + a.T if "a" in symmetric else a, b + b.T if "b" in symmetric else b
    objective, x = qap.of_matrices(a, b, linear, 11).objective, rng.permutation(size)
    swaps = [Move(SWAP, i, j) for i, j in combinations(range(size), 2)]

    def value(x):
        return np.sum(a * b[np.ix_(x, x)]) + linear[range(size), x].sum() + 11

    def after(move):
        moved = x.copy()
        moved[[move.i, move.j]] = x[[move.j, move.i]]
        return moved

    objective.track(x)
    for _ in range(20):
        assert objective.evaluate(x) == value(x)
        costs = [objective.move_cost(x, move) for move in swaps]
        assert costs == [value(after(move)) - value(x) for move in swaps]
        for sign, row in product((1, -1), range(size - 1)):
            least = min(
                sign * cost for cost, move in zip(costs, swaps, strict=True) if move.i == row
            )
            assert objective.may_cost_less(SWAP, row, sign, least + 0.5)
            assert not objective.may_cost_less(SWAP, row, sign, least)
        x = after(move := swaps[rng.integers(len(swaps))])
        objective.follow(x, move)


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        PLAIN.replace("3\n", "3 508\n", 1),
        PLAIN.replace("3\n", "3 500 508\n", 1),
        PLAIN.replace("\n", " "),
        PLAIN.replace(" ", "\n"),
        "3 0\n5 2 1 7\n3 2 -3 0 4 8 15 8\n0 13 16 13 3e9",
        PLAIN.replace(" ", ";").replace("\n", ";\r\n"),
        PLAIN.replace("\n\n", "\nMatrix 1:\n"),
        "Wards of 2024\n# By hand\n" + PLAIN.replace(" ", ".0, "),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_is_read_however_it_was_saved(tmp_path, text, encoding):
    assert read(tmp_path, text, encoding) == [A, B]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "has no numbers"),
        ("1001\n" + "x\n", "line 1.*size 1001 is not from 1 to 1,000"),
        (PLAIN.replace("8 0 13", "8 13"), "has 17 numbers.*have 18"),
        (PLAIN.replace("3\n", "3 508\n", 1).replace("8 0 13", "8 13"), "has 17 numbers"),
        (PLAIN + "1\nx\n", "line 10.*only 18 numbers"),
        (PLAIN.replace("1 7 3", "1 7.5 3"), "line 4.*'7.5' is not a whole number"),
        (PLAIN.replace("1 7 3", "NA 7 3"), "line 4.*'NA' is not a whole number"),
        (PLAIN.replace("1 7 3", "1 7 " + "9" * 20), "line 4.*within ±2"),
    ],
)
def test_a_bad_file_is_refused_with_the_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)
