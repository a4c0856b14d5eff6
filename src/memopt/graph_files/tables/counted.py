"""Edges below their counts, as in programming contests: `VERTICES EDGES`, or one a line."""

from typing import NamedTuple

import numpy as np

from memopt.core.errors import InputError
from memopt.core.text import whole_number
from memopt.graph_files.graph import check_size
from memopt.graph_files.reading import Reading, either
from memopt.graph_files.tables.edges import read_edge_table, read_edges
from memopt.graph_files.tables.layout import Layout
from memopt.graph_files.tables.table import Table, is_numbered, usual_width

_TITLE = "a list of edges below their counts"
_FEWEST_FOR_CHANCE = 20  # From so many edges on, a first row will not match their number by chance.


class Counts(NamedTuple):
    rows: int  # That they take up.
    vertices: int
    edges: int | None
    may_be_edge: bool  # Whether their row has the form of the others.


def find_counts(table: Table) -> Counts | None:
    rows = [[whole_number(cell) for cell in row[:4]] for row in table.sample[:2]]
    numbers = [number for number in rows[0] if number is not None and number >= 0]
    if len(numbers) != len(table.sample[0]) or len(numbers) > 3 or not numbers[0]:
        return None
    if len(numbers) == 1:
        edges = rows[1][0] if len(rows) > 1 and len(rows[1]) == 1 else None
        return Counts(1 + (edges is not None), numbers[0], edges, False)
    body = table.sample[1:]
    may_be_edge = not body or (is_numbered(body) and usual_width(body) == len(numbers))
    is_square = len(numbers) == 3 and numbers[0] == numbers[1]  # As in Matrix Market.
    return Counts(1, numbers[0], numbers[2 if is_square else 1], may_be_edge)


def read_counted(table: Table) -> Reading:
    """As the user has asked, so a wrong count is only a warning."""
    counts = find_counts(table)
    if counts is None:
        raise table.error(*next(table.rows()), "expected the numbers of vertices and edges.")
    listed = _read_body(table, counts, is_sure=True)
    reading = _with_isolated(table, listed, counts.vertices) or listed
    return (
        reading
        if _has_edges(listed, counts.edges)
        else reading.warned(_doubt(table, counts, listed))
    )


def try_counted(table: Table) -> Reading | None:
    """None if the first row is an edge like the others."""
    counts = find_counts(table)
    if counts is None or not _may_fit(table, counts):
        return None
    first = table.sample[0]
    listed = _read_body(table, counts, is_sure=False)
    n, m, size = counts.vertices, counts.edges, len(listed.ends)
    if m is None and n == size and len(listed.names) != n:
        return listed  # The one count is of the edges.
    may_be_swapped = n == size and not counts.may_be_edge and not _has_edges(listed, m)
    if m is not None and may_be_swapped and _is_within(listed, m):
        n, m = m, n
    fits = _is_within(listed, n) and _has_edges(listed, m)
    if len(first) == 1 and not fits:
        raise InputError(
            f"{_doubt(table, counts, listed)} To read it as it is, give "
            "problem.format=counted_edges, or format= from Python."
        )
    assert m is not None or fits
    # As an edge, the row would be a self-loop, or would end far beyond all the other vertices.
    is_loop = first[:1] == first[1:2]
    is_close = _is_within(listed, n) and n <= len(listed.names) + 1 + n // 10
    is_far = m is not None and m > (n + 1 if fits or size >= _FEWEST_FOR_CHANCE else 2 * n)
    if not fits and not (is_close and (is_far or (not counts.may_be_edge and size > 2))):
        return None

    reading = _with_isolated(table, listed, n) or listed
    if fits and (is_loop or is_far or not counts.may_be_edge):
        return reading
    if fits and _is_evidence(listed):
        return reading.warned(
            f"{table.path}: the first row, {first}, is read as the numbers of vertices and edges. "
            "If it is an edge, give problem.format=edges, or format= from Python."
        )
    if not fits:
        reading = reading._replace(title=f"{_TITLE}, but not with the {m} edges that they promise")
    plain = read_edge_table(table, None, is_sure=True)
    return either(table.path, {"format=edges": plain, "format=counted_edges": reading})


def _may_fit(table: Table, counts: Counts) -> bool:
    """From the first rows alone, to spare an ordinary list a second reading."""
    body = table.sample[counts.rows :]
    if len(table.sample[0]) == 1:
        return True
    if not body or min(map(len, body)) < 2:
        return False
    largest = max(whole_number(cell) or 0 for row in body for cell in row[:2])
    return largest <= max(counts.vertices, 0 if counts.may_be_edge else counts.edges or 0)


def _read_body(table: Table, counts: Counts, is_sure: bool) -> Reading:
    if len(table.sample) == counts.rows and counts.edges == 0:
        return Reading(_TITLE, [], np.zeros((0, 2), np.int32))
    layout = Layout(counts.rows, None, (0, 1), is_sure)
    return read_edges(table, layout)._replace(title=_TITLE)


def _has_edges(listed: Reading, promised: int | None) -> bool:
    size = len(listed.ends)
    return promised in (None, size) or (promised == size / 2 == len(listed.edges()))


def _is_within(listed: Reading, n: int) -> bool:
    names = listed.names
    if names and isinstance(names[0], int):
        return names[-1] < n + (names[0] > 0)
    return len(names) <= n


def _with_isolated(table: Table, listed: Reading, n: int) -> Reading | None:
    check_size(f"{table.path}, line 1", n, 0)
    if not _is_within(listed, n) or not all(isinstance(name, int) for name in listed.names[:1]):
        return None
    first = min([1, *listed.names[:1]])
    ends = np.array(listed.names, np.int32)[listed.ends] - first
    return listed._replace(names=range(first, first + n), ends=ends)


def _is_evidence(listed: Reading) -> bool:
    """Whether the rest is long, or sorted, so that the first row stands apart from it."""
    steps = np.diff(listed.ends, axis=0)
    if len(steps) < 2 or ((steps[:, 0] <= 0).all() and steps[:, 0].any()):
        return False
    return len(listed.ends) >= _FEWEST_FOR_CHANCE or bool((steps >= 0).all(axis=0).any())


def _doubt(table: Table, counts: Counts, listed: Reading) -> str:
    promised = f"{counts.vertices} vertices"
    if counts.edges:
        promised += f" and {counts.edges} edges"
    span = f", from {listed.names[0]!r:.40} to {listed.names[-1]!r:.40}" if listed.names else ""
    return (
        f"{table.path} starts with a count of {promised}, but has {len(listed.ends)} edges "
        f"among {len(listed.names)} vertices{span}."
    )
