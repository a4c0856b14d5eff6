"""Where the edges are in a table: from which row, and in which two columns."""

import re
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

from memopt.core.errors import InputError
from memopt.core.text import is_number, whole_number
from memopt.graph_files.tables.header import (
    Header,
    find_header,
    is_attribute,
    named_ends,
    words,
)
from memopt.graph_files.tables.table import MISSING, Columns, Row, Table, usual_width

_WIDEST = 30  # The columns that are searched for an edge's ends, unless headings name them.
_INDEX = re.compile(r"|unnamed 0|1|(edge|link|arc|row|rel\w*)( ?(id|no|number|index))?|eid")
_PERHAPS_INDEX = re.compile(r"id|index|idx|no|nr|number|key")
_OF_A_VERTEX = re.compile(r"label|name|title|x|lat|latitude|lon|longitude")
_DATE = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{1,4}\b|\d\d?:\d\d")


class Layout(NamedTuple):
    start: int  # The number of rows before the first edge.
    header: Row | None
    columns: tuple[int, int]
    is_chosen: bool = False  # By the user or by the headings, so that no row can cast doubt on it.

    def title(self) -> str:
        named = self.header and len(self.header) > max(self.columns)
        u, v = (f"{self.header[c]!r:.40}" if self.header and named else c for c in self.columns)
        return f"an edge table, columns {u} and {v}"

    def option(self) -> str:
        return "columns=[{},{}]".format(*self.columns)


class _Column:
    def __init__(self, rows: list[Row], place: int) -> None:
        self.cells = [row[place] if place < len(row) else "" for row in rows]
        numbers = {cell: whole_number(cell) for cell in self.cells if cell.lower() not in MISSING}
        self.values = {cell if number is None else number for cell, number in numbers.items()}
        self.is_whole = bool(numbers) and None not in numbers.values()
        self.is_measure = not self.is_whole and all(is_number(c) or _DATE.match(c) for c in numbers)
        self.is_unique = len(self.values) == len(rows)

    @cached_property
    def is_running(self) -> bool:
        """0, 1, 2 and so on, or from 1."""
        return any(
            len(self.cells) > 1 and all(cell == str(i) for i, cell in enumerate(self.cells, first))
            for first in (0, 1)
        )

    def overlap(self, other: "_Column") -> float:
        """The ends of edges share their values, but not within a row."""
        loops = sum(a == b != "" for a, b in zip(self.cells, other.cells, strict=True))
        both, either = self.values & other.values, self.values | other.values
        return len(both) / len(either) if len(either) > 2 and 10 * loops <= len(self.cells) else 0.0

    def precedes(self, other: "_Column") -> bool:
        """As on a path or a cycle, where each edge starts at the end of the last."""
        return self.cells[1:] == other.cells[:-1]


def layouts(table: Table, chosen: Columns | None, known: Header | None = None) -> list[Layout]:
    """One, or two that are both plausible."""
    start, header = known or _given_header(table, chosen) or find_header(table)
    body = table.sample[start:]
    if not body:
        raise InputError(f"{table.path} is empty: it holds no edge.")
    columns = [_Column(body, place) for place in range(min(_WIDEST, max(map(len, body))))]
    headers = [header]
    if header and len(header) + 1 == usual_width(body) and columns[0].is_unique:
        headers = _with_row_names(table, header, columns)
    if chosen:
        found = [Layout(start, h, _places(table, h, chosen), True) for h in headers]
    else:
        found = [
            Layout(start, h, pair, bool(h))
            for h in headers
            for pair in _named(h, body, columns) or _unnamed(table, h or [], columns)
        ]
    return list({layout.columns: layout for layout in found}.values())[:2]


def _given_header(table: Table, chosen: Columns | None) -> Header | None:
    names = {name for name in chosen or () if isinstance(name, str)}
    rows = table.sample[:50]
    start = next((i for i, row in enumerate(rows) if names and names <= set(row)), None)
    return None if start is None else Header(start + 1, rows[start])


def _places(table: Table, header: Row | None, chosen: Columns) -> tuple[int, int]:
    width, places = max(map(len, table.sample)), []
    for column in chosen:
        if isinstance(column, str) and column in (header or ()):
            places.append((header or []).index(column))
        elif isinstance(column, int) and column < width:
            places.append(column)
        else:
            raise InputError(
                f"{table.path} has no column {column!r}. Give a position from 0 to {width - 1}, "
                f"or a heading from {header or table.sample[0]!r:.200}."
            )
    if places[0] == places[1]:
        raise InputError(f"{table.path}: columns={list(chosen)} names one column twice.")
    return places[0], places[1]


def _with_row_names(table: Table, header: Row, columns: list[_Column]) -> list[Row | None]:
    """A header that is one short lacks the first heading, as in R, or else the last."""
    index, first, second = columns[:3]
    if table.has_row_names or (index.is_whole and not first.is_whole and not second.is_whole):
        return [["", *header]]
    if second.is_measure or first.is_whole != second.is_whole:
        return [header]
    if not index.overlap(first):
        return [["", *header]] if index.is_running or first.overlap(second) else [header]
    return [["", *header], header] if index.is_running else [header]


def _named(header: Row | None, body: list[Row], columns: list[_Column]) -> list[tuple[int, int]]:
    pairs = named_ends(header) if header else []
    if not pairs:
        return []

    def size(pair: tuple[int, int]) -> int:
        return len({row[c] for row in body for c in pair if c < len(row)})

    # Of ids and names, the ids are better if two vertices have one name.
    best = max((p for p in pairs if p.rank == pairs[0].rank), key=lambda p: size(p.columns))
    ends = [_Column(body, place) for place in best.columns]
    if best.is_source_and_target and not best.rank[3]:
        return [best.columns]
    # `from` and `to`, or `start` and `end`, may be the times of an edge between other columns.
    others = [place for place in range(len(columns)) if place not in best.columns]
    for i, j in combinations(others[:4], 2):
        is_text = not any(columns[c].is_whole or columns[c].is_measure for c in (i, j))
        is_rival = is_text or not (best.is_clear or ends[0].overlap(ends[1]))
        if header and is_rival and columns[i].overlap(columns[j]) and not _is_attribute(header, i):
            if all(end.is_measure for end in ends):
                return [(i, j)]
            if i < best.columns[0] and (not best.is_clear or all(end.is_whole for end in ends)):
                return [best.columns, (i, j)]
    return [] if all(end.is_measure for end in ends) and not best.is_clear else [best.columns]


def _is_attribute(header: Row, place: int) -> bool:
    return place < len(header) and len(header[place]) > 1 and is_attribute(header[place])


def _unnamed(table: Table, header: Row, columns: list[_Column]) -> list[tuple[int, int]]:
    """The first two columns, unless the first is an index, or two others look more like ends."""
    heading = " ".join(words(header[0])) if header else "?"
    places = [place for place, column in enumerate(columns) if any(column.cells)]
    if len(places) > 2 and _INDEX.fullmatch(heading) and (columns[0].is_unique or not heading):
        places.pop(0)
    if len(places) < 2:
        return [(0, 1)]
    first, second = columns[places[0]], columns[places[1]]
    usual = places[0], places[1]
    is_id = first.is_unique and bool(_PERHAPS_INDEX.fullmatch(heading)) and usual[0] == 0
    is_index = (is_id or first.is_running) and not first.precedes(second)
    has_attribute = any(_is_attribute(header, c) or columns[c].is_measure for c in usual)
    is_shared = bool(first.values & second.values)
    if is_shared and not is_index and not any(_is_attribute(header, c) for c in usual):
        return [usual]

    usable = [c for c in places if not (_is_attribute(header, c) or columns[c].is_measure)]
    overlaps = {
        (i, j): columns[i].overlap(columns[j])
        for i, j in combinations(usable, 2)
        # Small weights are found among vertices' numbers by chance.
        if not columns[j].is_whole or has_attribute or _may_be_ends(columns, usual, i, j)
    }
    overlaps.pop(usual, None)
    rival = max(overlaps, key=overlaps.__getitem__, default=None)
    is_next = is_index and rival == tuple(places[1:3])
    is_tree = len(second.values - first.values) <= 1 and first.overlap(second) > 0
    if rival and overlaps[rival] > (0 if is_next and not is_tree else 0.25):
        is_sure = (has_attribute and header) or (
            is_next and not is_shared and (is_id or not second.is_whole)
        )
        return [rival] if is_sure else [usual, rival]
    if is_id and _OF_A_VERTEX.fullmatch(" ".join(words("".join(header[1:2])))) and not is_shared:
        raise InputError(
            f"{table.path} looks like a table of vertices, with the headings {header!r:.100}. Give "
            "the table of edges, or two columns as problem.columns, or columns= from Python."
        )
    if is_index and not is_shared and len(rest := [c for c in usable if c != usual[0]]) > 1:
        is_alike = columns[rest[0]].is_whole == columns[rest[1]].is_whole
        if is_id or (is_alike and not second.is_whole):
            return [usual, (rest[0], rest[1])]
    return [usual]


def _may_be_ends(columns: list[_Column], usual: tuple[int, int], i: int, j: int) -> bool:
    """Two columns of numbers, right after a column of numbers, or around one of words."""
    first, second = (columns[c] for c in usual)
    if i == usual[1]:
        return j == i + 1 and (first.is_unique or (first.is_whole and len(first.values) > 2))
    return i == usual[0] and j == usual[1] + 1 and not second.is_whole
