"""Adjacency matrices, with or without labels. Any weight but 0 is an edge."""

import math
import re
from collections.abc import Iterable, Iterator
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from memopt.core.arrays import Array
from memopt.core.errors import InputError
from memopt.core.text import is_number
from memopt.graph_files.graph import check_size
from memopt.graph_files.reading import EdgeCollector, Reading
from memopt.graph_files.tables.header import named_ends
from memopt.graph_files.tables.table import MISSING, Row, Table, is_running

TITLE = "an adjacency matrix"
IF_EDGES = "If it is a table of edges, give problem.columns, or columns= from Python."
_WORDS = dict.fromkeys([*MISSING, "-", "–", ".", "false", "no", "inf", "infinity", "∞"], 0.0)
_WORDS |= dict.fromkeys(["true", "yes", "x"], 1.0)
_STAND_INS = (-1, 999, 9999, 99999, 999999, 9999999, 10**9, 2**31 - 1)  # For "no edge", perhaps.
_TOTAL = re.compile(r"(grand )?totals?|all|sum", re.I)
_CORNER = 50  # The rows and columns that are looked at for the signs of a matrix.


class Signs(IntEnum):
    NONE = 0
    SOME = 1
    CLEAR = 2


class Shape(NamedTuple):
    start: int  # The number of rows above the values.
    size: int
    header: Row | None
    has_labels: bool  # Whether each row starts with one.
    signs: Signs = Signs.NONE


def signs_of(values: Array) -> Signs:
    """How much a square of numbers is like an adjacency matrix, and unlike a few weighted edges."""
    n, diagonal = len(values), np.diagonal(values)
    is_symmetric, zeros = np.array_equal(values, values.T), np.count_nonzero(values == 0)
    if n < 3:
        return Signs.NONE
    if np.isin(values, (0, 1)).all() or (is_symmetric and (n > 3 or not diagonal.any())):
        return Signs.CLEAR
    if not diagonal.any():
        return Signs.CLEAR if n > 3 or zeros > 4 else Signs.SOME
    if is_symmetric and (zeros > 1 or np.ptp(diagonal) == 0):
        return Signs.SOME
    if 3 * zeros > n * n:
        return Signs.CLEAR if n > 4 else Signs.SOME
    return Signs.SOME if n > 5 else Signs.NONE


def find_matrix(table: Table) -> Shape | None:
    """The shape with the clearest signs, below up to three rows of titles or counts."""
    rows, shapes = [_spread(row) for row in table.sample], []
    for skipped in range(min(4, len(rows))):
        for shape in _shapes(rows[skipped], rows[skipped + 1 :], skipped):
            is_below_titles = all(_is_title(row, shape.size) for row in rows[:skipped])
            if is_below_titles and (judged := _judged(shape, rows[shape.start :], table.is_whole)):
                shapes.append(judged)
    return max(shapes, key=lambda shape: shape.signs, default=None)


def _is_title(row: Row, size: int) -> bool:
    if row[0] == str(size):
        return len(row) < min(4, size)
    return (
        not is_number(row[0]) and len(row) != size + 1 and (len(row) == 1 or not is_number(row[-1]))
    )


def _shapes(first: Row, rest: list[Row], skipped: int) -> Iterator[Shape]:
    for header, has_labels in (first[1:], True), (first, True), (first, False):
        is_bordered = len(header) > 2 and _is_binary(row[1:] for row in rest)
        if header is not first and _is_value(first[0]) and not is_bordered:
            continue  # Any symmetric matrix has its first row again in its first column.
        if rest and len(set(header)) == len(header) and all(header):
            is_counted = any(header == [*map(str, range(i, i + len(header)))] for i in (0, 1))
            if is_counted or header is not first or not all(map(_is_value, header)):
                yield Shape(skipped + 1, len(header), header, has_labels)
    yield Shape(skipped, len(first), None, False)
    yield Shape(skipped, len(first) - 1, None, True)


def _is_value(cell: str) -> bool:
    return is_number(cell) or cell.lower() in ("nan", "inf")


def _is_binary(rows: Iterable[Row]) -> bool:
    return all(_weight(cell) in (0, 1) for row in rows for cell in row)


def _judged(shape: Shape, body: list[Row], is_whole: bool) -> Shape | None:
    n, header = shape.size, shape.header
    widths = {len(row) - shape.has_labels for row in body}
    if n < 1 or len(body) > n or not min(n, 2) <= max(widths) <= n:
        return None
    if widths != {n} and not header:
        return None
    labels = [row[0] for row in body]
    if shape.has_labels and (len(set(labels)) < len(labels) or not all(labels)):
        return None
    corner = [row[shape.has_labels :][:_CORNER] for row in body[:_CORNER]]
    weights = [
        [_weight(cell) for cell in row] + [0.0] * (min(n, _CORNER) - len(row)) for row in corner
    ]
    if any(None in row for row in weights):
        return None
    values = np.array(weights)
    signs = signs_of(values[:, : len(values)])
    is_complete = len(body) == n or not is_whole
    if header and shape.has_labels:
        if _places(header, labels) is None:
            return None
        # Lists of neighbours, and edges below the headings 0, 1 and 2, fit this shape by chance.
        if (
            not all(map(is_number, header))
            and not named_ends(header)
            and set(labels) <= set(header)
        ):
            return shape._replace(signs=Signs.CLEAR) if is_complete or len(body) > 1 else None
        if n < 3 and is_complete and not values.diagonal().any() and np.isin(values, (0, 1)).all():
            signs = Signs.CLEAR
    elif header and any(pair.is_clear for pair in named_ends(header)) and signs < Signs.CLEAR:
        return None
    elif header and n == 2 and weights == [[0, 1], [1, 0]] and not named_ends(header):
        signs = Signs.CLEAR
    elif shape.has_labels and all(map(is_number, labels)):
        is_counted = any(labels == [*map(str, range(i, i + len(labels)))] for i in (0, 1))
        if not is_counted or signs < Signs.CLEAR:
            return None
    if is_complete or (n > 3 and signs == Signs.CLEAR):
        return shape._replace(signs=signs)
    return None


def _places(header: Row, labels: Row) -> list[int] | None:
    """Each label's column. R and MATLAB respell headings, or make up V1, V2 and so on."""
    place = {heading: i for i, heading in enumerate(header)}
    if all(label in place for label in labels):
        return [place[label] for label in labels]

    def letters(name: str) -> str:
        return re.sub(r"[\W_]", "", name.lower()).lstrip("x")

    is_respelled = all(letters(a) == letters(b) for a, b in zip(header, labels, strict=False))
    is_made_up = any(
        header == [f"{prefix}{i + first}" for i in range(len(header))]
        for prefix, first in (("V", 1), ("X", 1), ("Var", 1), ("", 0))
    )
    return [*range(len(labels))] if is_respelled or is_made_up else None


def read_matrix(table: Table, shape: Shape) -> Reading:
    n, edges = shape.size, EdgeCollector(table.path)
    labels: Row = []
    check_size(table.path, n, 0)
    for number, cells in table.rows(shape.start):
        row = _spread(cells) if not shape.has_labels else cells
        values = row[shape.has_labels :]
        if len(labels) == n or len(values) > n or (len(values) < n and _is_full(table, shape)):
            raise table.error(number, row, f"this adjacency matrix has {n} rows of {n} values.")
        is_edge = {cell: _weight(cell) for cell in set(values)}
        if word := next((cell for cell, weight in is_edge.items() if weight is None), None):
            raise table.error(number, row, f"{word[:40]!r} is no weight of an adjacency matrix.")
        neighbours = np.flatnonzero(
            np.fromiter(map(is_edge.__getitem__, values), bool, len(values))
        )
        edges.add(np.column_stack([np.full_like(neighbours, len(labels)), neighbours]))
        labels.append(row[0])
    if len(labels) < n:
        raise InputError(
            f"{table.path} looks like an adjacency matrix, but has {len(labels)} rows of {n} "
            f"values. Is it cut off? {IF_EDGES}"
        )
    if not (shape.header or shape.has_labels):
        return Reading(TITLE, range(n), edges.ends())
    ends, names = edges.ends(), labels if shape.has_labels else shape.header or []
    if shape.header and shape.has_labels:
        places = _places(shape.header, labels)
        if places is None or len(set(labels)) < n:
            raise InputError(f"{table.path}: this matrix's rows and columns have different labels.")
        ends[:, 1] = np.argsort(places)[ends[:, 1]]
    if len(set(names)) < n:
        raise InputError(f"{table.path}: two rows of this adjacency matrix have one label.")
    reading = Reading(f"{TITLE} with labels", names, ends)
    check_totals(table.path, reading)
    if _may_be_unlabelled(table, shape):
        reading = reading.warned(
            f"{table.path}: the first row and column are read as labels. If they are weights, "
            "write 0 in the corner."
        )
    return reading.numbered()


def check_totals(source: str, matrix: Reading) -> None:
    """A pivot table's totals would be a vertex that is joined to all the others."""
    last, (rows, columns) = len(matrix.names) - 1, matrix.ends.T
    is_named = _TOTAL.fullmatch(str(matrix.names[last]))
    if is_named and rows.size and np.isin(rows[rows < last], rows[columns == last]).all():
        raise InputError(
            f"{source}: the last row and column of this matrix, {matrix.names[last]!r}, look like "
            "totals. Remove them, or if that is a vertex, give it another name."
        )


def _may_be_unlabelled(table: Table, shape: Shape) -> bool:
    """As a symmetric matrix of weights is, with a blank or a dash all down its diagonal."""
    if not (shape.header and shape.has_labels and all(map(is_number, shape.header))):
        return False
    top, *body = table.sample[shape.start - 1 :]
    is_like_corner = len(top) > shape.size and body[0][1:2] == top[:1] and not is_number(top[0])
    return is_like_corner and not (is_running(shape.header) or _is_binary(r[1:] for r in body))


def _is_full(table: Table, shape: Shape) -> bool:
    """Whether it writes its zeros, and not only a triangle, so that a short row is damaged."""
    first, last = table.sample[shape.start], table.sample[-1]
    rows = table.sample[shape.start : shape.start + 2]
    return all(
        len(_spread(row)) - shape.has_labels == shape.size and all(row) for row in rows
    ) and ("0" in first[1:] or "0" in last[1:] or not shape.header or "0.0" in first)


def check_stand_ins(table: Table, shape: Shape) -> None:
    """A matrix without a 0 off its diagonal is a complete graph, unless 9999 stands for no edge."""
    rows = [row[shape.has_labels :] for row in table.sample[shape.start :]]
    weights = {_weight(cell) for i, row in enumerate(rows) for cell in row[:i] + row[i + 1 :]}
    if 0 not in weights and len(weights) > 1 and (found := weights.intersection(_STAND_INS)):
        raise InputError(
            f"{table.path} is ambiguous: in this adjacency matrix, {found.pop():.0f} may be a "
            "weight or stand for no edge. Write 0 for no edge, or to take it as a weight, give "
            "problem.format=matrix, or format= from Python."
        )


def _spread(row: Row) -> Row:
    """A row may be written as 01101."""
    return list(row[0]) if len(row) == 1 and len(row[0]) > 2 and not row[0].strip("01") else row


@lru_cache(maxsize=1024)
def _weight(cell: str) -> float | None:
    if not is_number(cell):
        return _WORDS.get(cell.lower())
    weight = float(cell.replace(",", "."))
    return weight if math.isfinite(weight) else 0.0
