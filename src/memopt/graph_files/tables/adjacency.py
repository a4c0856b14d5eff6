"""Adjacency lists: in each row a vertex, and then its neighbours."""

import re
from collections.abc import Callable
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from memopt.core.text import is_number, whole_number
from memopt.graph_files.reading import EdgeCollector, Reading, either
from memopt.graph_files.tables.delimiters import listed
from memopt.graph_files.tables.edges import read_edge_table
from memopt.graph_files.tables.header import find_header, is_attribute, named_ends, words
from memopt.graph_files.tables.table import Row, Table, is_numbered, is_running

_TITLE = "adjacency lists"
_PLURAL = re.compile(r"(neighbou?r|friend|connection|target|border|conflict|link)s|adj\w*")
Names = Callable[[Row], Row]  # From a row's cells to its vertex and the neighbours.


class _Lists(NamedTuple):
    reading: Reading
    is_closed: bool  # Every neighbour has a row.
    is_simple: bool  # No vertex has two rows, is its own neighbour, or is twice in a row.
    is_symmetric: bool  # Each edge is listed at both its ends,
    is_forward: bool  # or only at the lower one.


def read_adjacency(table: Table) -> Reading:
    if _is_multiline(table):
        return _read_multiline(table)
    start = _count_preamble(table)
    return _read(table, start, _find_names(table, start)).reading


def read_sif(table: Table) -> Reading:
    """Cytoscape's lists have the kind of interaction between a vertex and its neighbours."""
    for number, row in table.rows():
        if len(row) == 2:
            raise table.error(number, row, "SIF has a vertex, an interaction, and then vertices.")
    return _read(table, 0, lambda row: _in_cells(row[:1] + row[2:])).reading._replace(title="SIF")


def try_adjacency(table: Table) -> Reading | None:
    """None if the rows are no lists, or if they are better read as edges."""
    if _is_multiline(table):
        return read_adjacency(table)
    start = _count_preamble(table)
    header, names = table.sample[start - 1] if start else [], _find_names(table, start)
    rows = [names(row) for row in table.sample[start:]]
    widths = set(map(len, rows))
    if not rows or widths in ({1}, {2}):
        return None
    if len(header) == 2 and _is_plural(header[1]):
        return _read(table, start, names).reading
    if not _may_be_lists(header, rows, is_marked=table.delimiter == ":"):
        return None

    lists = _read(table, start, names)
    is_ragged, has_numbers = len(widths) > 1, isinstance(lists.reading.names[0], int)
    if lists.is_symmetric or table.delimiter == ":" or names is not _in_cells:
        return lists.reading
    if has_numbers:  # Weights are numbers too, so these need more proof.
        is_orderly = lists.is_closed or (is_ragged and lists.is_forward and len(rows) > 2)
        if not (lists.is_simple and is_orderly):
            return None
        is_sure = is_ragged and widths != {2, 3}
    else:
        is_sure = lists.is_closed or min(widths) < 2 or (is_ragged and _share_of_vertices(rows) > 0)
    if is_sure:
        return lists.reading
    edges = read_edge_table(table, (0, 1), is_sure=True)
    return either(table.path, {"format=adjacency": lists.reading, "columns=[0,1]": edges})


def _may_be_lists(header: Row, rows: list[Row], is_marked: bool) -> bool:
    """From the first rows alone. `is_marked` is whether a colon or an arrow follows each vertex."""
    widths, heads = set(map(len, rows)), {row[0] for row in rows}
    neighbours = {cell for row in rows for cell in row[1:]}
    extras = [cell for row in rows for cell in row[2:]]
    has_ends = any(pair.is_source_and_target for pair in named_ends(header))
    if has_ends and (len(header) >= max(widths) or len(widths) == 1):
        return False
    if "" in heads or any(map(is_attribute, header[2:])) or any(c[0] == "{" for c in extras):
        return False
    if len(heads) < len(rows) and not (neighbours <= heads and len(widths) > 2):
        return False
    if is_numbered([row for row in rows if len(row) > 1]):
        has_degrees = all(row[1:2] == [str(len(row) - 2)] for row in rows)
        numbers = extras if len(widths) > 1 else heads | neighbours
        return all(map(str.isdecimal, numbers)) and not has_degrees
    if extras and all(map(is_number, extras)) and not all(map(is_number, neighbours)):
        return False
    if is_marked:  # But not with weights, as in `A: B(3)` or `A: B 3`.
        weighted = (cell for cell in neighbours - heads if re.search(r"\d", cell))
        return heads.isdisjoint(re.split(r"\W", cell.lstrip("("))[0] for cell in weighted)
    if max(widths) == 2:
        return neighbours <= heads
    if _share_of_vertices(rows) >= 0.3 and not heads.isdisjoint(neighbours):
        return True
    return len(widths) > 2 and not header and not any(map(is_number, extras))


def _share_of_vertices(rows: list[Row]) -> float:
    """Of the cells after the second, those that are also among the first two of a row."""
    vertices = {cell for row in rows for cell in row[:2]}
    extras = [cell in vertices for row in rows for cell in row[2:]]
    return sum(extras) / max(1, len(extras))


def _is_by_networkx(table: Table) -> bool:
    """It writes three comments, with the time in the second."""
    return len(table.comments) == 3 and " ".join(table.comments[1]).startswith("GMT ")


def _is_plural(heading: str) -> bool:
    return bool(_PLURAL.fullmatch("".join(words(heading)[:1])))


def _count_preamble(table: Table) -> int:
    """The rows of titles, headings or counts. A row of one name is an isolated vertex."""
    first, *rest = table.sample
    if _is_by_networkx(table):
        return 0
    count = whole_number(first[0].partition(" ")[0]) or 0
    is_count = count == len(rest) or (count > len(rest) and not table.is_whole)
    if is_count and len(first) < 3 and is_running([row[0] for row in rest]):
        return 1
    start = find_header(table).start
    is_lone = all(len(row) == 1 for row in table.sample[:start])
    return 0 if is_lone and not is_numbered([row for row in rest if len(row) > 1]) else start


def _find_names(table: Table, start: int) -> Names:
    """The neighbours have a cell each, or share one."""
    rows = table.sample[start:]
    heads = {row[0] for row in rows}
    if max(map(len, rows), default=0) != 2 or len(heads) < len(rows):
        return _in_cells
    others = [row for row in rows if len(row) == 2 and row[1] not in heads]
    for names in _in_one_cell, _in_one_cell_with_spaces:
        parts = [name in heads for row in others for name in names(row)[1:]]
        if len(parts) > len(others) and 3 * sum(parts) >= 2 * len(parts):
            return names
    return _in_one_cell if start and _is_plural(table.sample[start - 1][-1]) else _in_cells


def _in_cells(row: Row) -> Row:
    return row if all(row) else [row[0], *filter(None, row[1:])]


def _in_one_cell(row: Row) -> Row:
    return [row[0], *chain.from_iterable(map(listed, row[1:]))]


def _in_one_cell_with_spaces(row: Row) -> Row:
    return [row[0], *" ".join(row[1:]).strip("[]").split()]


def _read(table: Table, start: int, names: Names) -> _Lists:
    edges, heads = EdgeCollector(table.path), [np.zeros(0, np.int32)]
    for numbers, cells in table.batches(start):
        rows = [*map(names, cells)]
        heads.append(edges.index([row[0] for row in rows]))
        if "" in edges.indices:
            i = next(i for i, row in enumerate(rows) if not row[0])
            raise table.error(numbers[i], cells[i], "a list of neighbours starts with its vertex.")
        tails = np.repeat(heads[-1], [len(row) - 1 for row in rows])
        edges.add(np.column_stack([tails, edges.index([cell for row in rows for cell in row[1:]])]))
    reading, rows_of = edges.reading(_TITLE).numbered(), np.bincount(np.concatenate(heads))
    (u, v), n = reading.ends.astype(np.int64).T, len(reading.names)
    forth, back = np.sort(u * n + v), np.sort(v * n + u)
    is_distinct = bool(np.diff(forth).all())
    return _Lists(
        _with_doubt_of_title(table, start, reading),
        is_closed=np.count_nonzero(rows_of) == n,
        is_simple=is_distinct and bool(rows_of.max(initial=0) == 1 and (u != v).all()),
        is_symmetric=is_distinct and np.array_equal(forth, back),
        is_forward=bool((u < v).all()),
    )


def _with_doubt_of_title(table: Table, start: int, reading: Reading) -> Reading:
    """A first row with no edge may be a title, if it has more words than any other name."""
    row, *below = table.sample[start:] or [[]]
    if len(row) != 1 or " " not in row[0] or row[0] not in reading.names:
        return reading
    place, rest = reading.names.index(row[0]), chain.from_iterable(below)
    if place in reading.ends or any(cell.count(" ") >= row[0].count(" ") for cell in rest):
        return reading
    problem = "this is read as a vertex without edges. If it is a title, put # before it."
    return reading.warned(str(table.error(*next(table.rows(start)), problem)))


def _is_multiline(table: Table) -> bool:
    """NetworkX's other form: `VERTEX DEGREE`, and then a line `NEIGHBOUR {...}` for each."""
    first = table.sample[0]
    has_data = any(row[1:2] and row[1].startswith("{") for row in table.sample)
    return table.delimiter == " " and has_data and len(first) == 2 and first[1].isdecimal()


def _read_multiline(table: Table) -> Reading:
    edges, rows = EdgeCollector(table.path), table.rows()
    for number, row in rows:
        degree = int(row[1]) if len(row) == 2 and row[1].isdecimal() and len(row[1]) < 10 else -1
        below = [cells for _, cells in islice(rows, max(0, degree))]
        if len(below) != degree or not all(cells[1:2] and cells[1][0] == "{" for cells in below):
            raise table.error(number, row, "expected a vertex, and as many lines as its degree.")
        u, *neighbours = edges.index([row[0], *(cells[0] for cells in below)]).tolist()
        edges.add([(u, v) for v in neighbours])
    return edges.reading(f"multiline {_TITLE}").numbered()
