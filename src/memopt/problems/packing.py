"""The two-dimensional packing problem (Segura and others, section V.A). It is maximised."""

from typing import Annotated, Any, NamedTuple

import numpy as np

from memopt.core.arrays import Array
from memopt.core.budget import Budget
from memopt.core.errors import InputError
from memopt.core.jit.decorators import component
from memopt.core.parameters import Fraction, Natural, Range
from memopt.core.problem import Problem
from memopt.core.text import Line, lines, whole_number
from memopt.encodings.grid import Grid
from memopt.encodings.grid.board import Board

LONGEST_SIDE, LARGEST_M = 200, 3000
LARGEST_SCORE = 50_000_000  # So that all that two cells collect fits in 32 bits.
Side = Annotated[int, Range(1, LONGEST_SIDE)]


def instances(
    path: str | None = None,
    x: Side = 6,
    y: Side = 6,
    m: Annotated[int, Range(0, LARGEST_M)] = 100,
    ratio: Fraction = 0.15,
    instance_seed: Natural = 0,
) -> list[Problem]:
    """A grid has `x` rows and `y` columns."""
    if path is None:
        draws, sizes = np.random.default_rng(instance_seed).random((2, m + 1, m + 1))
        scores = np.where(draws < ratio, (sizes * 1_000_000).astype(np.int64), 0)
        origin: dict[str, Any] = {"ratio": ratio, "instance_seed": instance_seed}
    else:
        (x, y, scores), origin = _read(path), {"path": path}
    identity = {"name": "packing", "dim": x * y, "x": x, "y": y, "m": len(scores) - 1, **origin}
    grid = Grid.of(x, y, scores)
    return [Problem(identity, grid, Packing(grid.board), Budget(generations=300), maximise=True)]


def _read(path: str) -> tuple[int, int, Array]:
    rows = lines(path)
    if (header := next(rows, None)) is None:
        raise InputError(f"{path} is empty: its first line should be X Y M.")
    x, y, m = _numbers(header, X=(1, LONGEST_SIDE), Y=(1, LONGEST_SIDE), M=(0, LARGEST_M))
    scores, given_on = np.zeros((2, m + 1, m + 1), np.int64)
    for line in rows:
        a, b, score = _numbers(line, a=(0, m), b=(0, m), v=(0, LARGEST_SCORE))
        if given_on[a, b] and scores[a, b] != score:
            raise line.error(f"line {given_on[a, b]} gives ({a}, {b}) the score {scores[a, b]}.")
        scores[a, b], given_on[a, b] = score, line.number
    return x, y, scores


def _numbers(line: Line, **ranges: tuple[int, int]) -> list[int]:
    fields = line.text.replace(",", " ").replace(";", " ").replace('"', " ").split()
    if len(fields) > 3 and fields[3][0] in "#%":
        del fields[3:]
    if len(fields) != 3:
        raise line.error(f"it has {len(fields)} values, and should be: {' '.join(ranges)}.")
    numbers = []
    for field, (name, (least, most)) in zip(fields, ranges.items(), strict=True):
        number = whole_number(field)
        if number is None or not least <= number <= most:
            raise line.error(f"{name} = {field[:40]} is not a whole number from {least} to {most}.")
        numbers.append(number)
    return numbers


@component
class Packing(NamedTuple):
    board: Board

    def evaluate(self, x: Array) -> float:
        score = self.board.lay(x)
        self.board.clear()
        return float(score)
