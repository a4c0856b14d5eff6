"""Whether a table has a header, and which of its headings name the ends of an edge."""

import re
from collections import Counter
from itertools import combinations
from typing import NamedTuple

from memopt.core.text import is_number
from memopt.graph_files.tables.table import MISSING, Row, Table, is_numbered, usual_width

# The words for an edge's two ends, the most telling first.
_ENDS = [
    (
        "source src origin origem origen quelle",
        "target tgt trg dst dest destination sink destino ziel",
    ),
    ("from von", "to nach"),
    ("u", "v"),
    ("i", "j"),
    ("head", "tail"),
    (
        "parent sender subject ego citing follower",
        "child receiver recipient object alter cited followee",
    ),
    ("1 a one first left", "2 b two second right"),
    ("start", "end"),
]
_SOURCE, _FROM, _NUMBERED, _START = 0, 1, 6, 7
_SIDES = {
    word: (kind, side)
    for kind, sides in enumerate(_ENDS)
    for side, words in enumerate(sides)
    for word in words.split()
}
_VERTEX = {"node", "vertex", "id", "name", "label", "index", "idx", "key", "v", "n"}
_ATTRIBUTE = re.compile(
    "weight|cost|dist(ance)?|length|capacity|value|count|score|rating|time(stamp)?|date|year|day|"
    "type|kind|category|relation(ship)?|interaction|predicate|lat(itude)?|lo?ng?|longitude|x|y|port"
)
_THING = re.compile(
    "(node|vertex|vertice|id|name|label|person|people|friend|user|member|item|product|student|"
    "course|exam|class|teacher|subject|city|country|state|region|station|neighbou?r|adjacent|border|"
    "gene|protein|author|paper|actor|movie|film|character|hero|comic|employee|manager|team|word)s?"
)
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+|[^\W\d_]+")
_JOINED = re.compile(
    "(source|target|from|to|src|dst|dest|start|end)?(node|vertex)?(id|name)?(a|b|u|v|from|to)?"
)


class Pair(NamedTuple):
    rank: tuple[int, ...]  # The lowest is the most likely.
    columns: tuple[int, int]
    stem: frozenset[str]  # The headings' other words.

    @property
    def is_clear(self) -> bool:
        """Unlike `start` and `end`, or `price_1` and `price_2`, which may be anything."""
        return not self.rank[0]

    @property
    def is_source_and_target(self) -> bool:
        return self.is_clear and self.stem <= _VERTEX and self.rank[3] <= _FROM


class Header(NamedTuple):
    start: int  # The number of rows before the first edge.
    row: Row | None


def words(heading: str) -> list[str]:
    found = [word.lower() for word in _WORD.findall(heading[:60])]
    joined = [_JOINED.fullmatch(word) for word in found]
    return [
        part
        for word, parts in zip(found, joined, strict=True)
        for part in (filter(None, parts.groups()) if parts and (parts[2] or parts[3]) else [word])
    ]


def is_attribute(heading: str) -> bool:
    return any(map(_ATTRIBUTE.fullmatch, words(heading)))


def named_ends(row: Row) -> list[Pair]:
    """The pairs of headings that may name an edge's ends, the most likely first."""
    ends = []
    for column, heading in enumerate(row[:100]):
        parts = words(heading)
        if len(parts) <= 4 and (found := [word for word in parts if word in _SIDES]):
            word = (
                "2" if parts == ["v", "2"] else min(found[::-1], key=lambda w: _SIDES[w][0] > _FROM)
            )
            stem = frozenset(parts) - {word}
            if not any(map(_ATTRIBUTE.fullmatch, stem)) and (stem or _SIDES[word][0] != _NUMBERED):
                ends.append((column, *_SIDES[word], stem))
    pairs = []
    for (i, kind, side, stem), (j, other_kind, other_side, other_stem) in combinations(ends, 2):
        kinds, is_plain = {kind, other_kind}, stem | other_stem <= _VERTEX
        is_alike = len(kinds) == 1 and stem == other_stem
        if side != other_side and (is_alike or kinds <= {_SOURCE, _FROM, _START}):
            is_clear = min(kinds) <= _FROM or (is_plain and bool(stem or kind != _START))
            rank = (not is_clear, not is_alike, not is_plain, max(kinds))
            pairs.append(Pair(rank, (i, j), stem | other_stem))
    return sorted(pairs, key=lambda pair: pair[:2])


def has_clear_ends(row: Row | None) -> bool:
    return any(pair.is_clear for pair in named_ends(row or []))


def find_header(table: Table) -> Header:
    rows = table.sample
    counts = Counter(cell for row in rows for cell in row)
    for i, row in enumerate(rows[:10]):
        later = {cell for below in rows[i + 1 :] if below != row for cell in below}
        if any(_are_headings(row, pair, later, rows[:i]) for pair in named_ends(row)):
            return Header(i + 1, row)
        if len(row) > 1 and any(
            counts[cell] > 1 and not is_number(cell) for cell in row[:2] if cell
        ):
            break  # This is an edge, and no title.
    start = _count_titles(rows)
    if is_numbered(rows[start:]) and start and 2 <= len(rows[start - 1]) <= usual_width(rows) + 1:
        return Header(start, rows[start - 1])
    if start + 1 < len(rows) and _is_header(rows[start], rows[start + 1 :]):
        return Header(start + 1, rows[start])
    for comment in table.comments[-1:]:
        if len(comment) == usual_width(rows) and has_clear_ends(comment):
            return Header(start, comment)
    return Header(start, None)


def _are_headings(row: Row, pair: Pair, later: set[str], above: list[Row]) -> bool:
    """And not vertices, as v1 and v2 are in a graph that has v1 again, or v3."""
    names = [row[column] for column in pair.columns]
    recurs = not later.isdisjoint(names)
    if any(cell[:1] == "{" for cell in row) or (recurs and (above or is_number(row[-1]))):
        return False
    if pair.is_source_and_target and not (recurs and pair.rank[1]):
        return all(len(other) != len(row) or not is_number(other[0]) for other in above)
    if recurs or not later or any(len(other) == len(row) for other in above):
        return False
    stems = {tuple(words(name)[:-1]) for name in names} - {()}
    if stems & {tuple(words(cell)[:-1]) for cell in later}:
        return False
    is_identifier = all(" " not in name and name[0].islower() for name in names)
    return pair.stem <= _VERTEX or is_identifier or all(map(_THING.fullmatch, pair.stem))


def _count_titles(rows: list[Row]) -> int:
    """The rows of one cell at the top, or above numbers, all the rows of words."""
    has_numbers = is_numbered([row for row in rows if len(row) > 1][1:] or rows[1:])
    last = {cell: i for i, row in enumerate(rows) for cell in row[:2]}
    for i, row in enumerate(rows):
        is_vertex = any(map(is_number, row[:2])) or any(
            cell in below[:2] and any(map(is_number, below[:2]))
            for cell in row[:2]
            for below in [rows[last[cell]]]
        )
        has_data = any(cell[:1] == "{" for cell in row)  # As NetworkX writes after an edge.
        if is_vertex or has_data or not (has_numbers or (len(row) == 1 and last[row[0]] == i)):
            return i
    return 0


def _is_header(first: Row, body: list[Row]) -> bool:
    later = {cell for row in body for cell in row}
    if not first[0]:  # An index comes first, under no heading.
        return len(first) > 2
    if first == [*map(str, range(len(first)))]:  # The headings that pandas gives by default.
        return not is_numbered(body) and later.isdisjoint(first[:2])
    if any(map(is_number, first[:2])):
        return False
    for column, heading in enumerate(first[:100]):
        if (
            heading in later
            or heading.lower() in MISSING
            or heading[0] == "{"
            or is_number(heading)
        ):
            continue
        cells = [row[column] for row in body if column < len(row)]
        values = [cell for cell in cells if cell.lower() not in MISSING]
        if column > 1 and len(heading) > 1 and _ATTRIBUTE.fullmatch(heading.lower()) and cells:
            return True
        if values and all(map(is_number, values)) and (column > 1 or later.isdisjoint(first[:2])):
            return True  # A word above numbers.
    # Words such as `person` and `friend`, unless the vertices are `person 3` and the like.
    stems = {word for cell in later for word in words(cell)}
    return all(
        stems.isdisjoint(parts[:1]) and any(map(_THING.fullmatch, parts))
        for parts in map(words, first[:2])
    )
