"""Plain or CSV edge lists, with or without a header row, whose vertices are names or numbers."""

import re
from array import array
from collections.abc import Iterable
from itertools import chain, islice
from statistics import mode

import numpy as np

from memopt.core.errors import InputError
from memopt.problems.graphs.graph import Graph, check_size, warn
from memopt.problems.text import Line, whole_number

LOOK_AHEAD = 1000  # The rows that help to tell a header from an edge.
_NUMBER = re.compile(r"[-+]?\d*[.,]?\d+\.?([eE][-+]?\d+)?")
_END = re.compile(
    r"(source|target|from|to|src|dst|dest|destination|origin|start|end|head|tail|u|v|i|j)"
    r"([ _.-]?(node|vertex))?([ _.-]?(id|name))?"
    r"|(node|vertex|id|name|v|n)[ _.-]?(1|2|a|b|u|v|from|to)",
    re.I,
)

Row = tuple[Line, list[str]]


def read_edge_list(path: str, lines: Iterable[Line]) -> Graph:
    lines = iter(lines)
    first_lines = list(islice(lines, LOOK_AHEAD))
    usual = mode(line.delimiter() for line in first_lines)
    rows = ((line, line.fields(usual)) for line in chain(first_lines, lines))
    start = list(islice(rows, LOOK_AHEAD))
    is_numbered = _is_numbered(start)
    skipped, columns = _find_header(start, is_numbered)
    body = (row for row in chain(start[skipped:], rows) if not (is_numbered and is_note(row[0])))

    numbers: dict[str | int, int] = {}
    ends = array("i")
    for line, fields in body:
        _check_shape(line, fields, columns)
        for column in columns:
            name = _number(line, fields[column]) if is_numbered else fields[column]
            ends.append(numbers.setdefault(name, len(numbers)))
        if line.number % 100_000 == 0:
            check_size(f"{path}, line {line.number}", len(numbers), len(ends) // 2)
    if not ends:
        raise InputError(f"{path} is empty: it holds no edge.")
    if not is_numbered and not skipped and len(ends) > 2 and min(ends[2:]) > 1:
        first = start[0][0]
        warn(
            f"{path}, line {first.number} ({first.text!r}) is read as an edge. "
            "If it is a header, put # before it."
        )

    names = sorted(numbers)  # So that the order of the lines does not matter.
    places = np.argsort([numbers[name] for name in names])
    return Graph.of(names, places[np.asarray(ends)], path, {"path": path})


def _is_numbered(rows: list[Row]) -> bool:
    """Whether most rows are of numbers, so that any other is a header or a mistake."""
    edges = [fields for line, fields in rows if not is_note(line)]
    numbered = sum(len(f) > 1 and all(map(_NUMBER.fullmatch, f[:2])) for f in edges)
    return 2 * numbered >= max(1, len(edges))


def is_note(line: Line) -> bool:
    """A DIMACS comment, unless c is a vertex's name."""
    return line.text[:2].lower().rstrip() == "c"


def _find_header(rows: list[Row], is_numbered: bool) -> tuple[int, tuple[int, int]]:
    """The number of rows before the first edge, and the columns of the edges' ends."""
    for i, (_, fields) in enumerate(rows[:3]):
        ends = [column for column, field in enumerate(fields) if _END.fullmatch(field)]
        others = {field for _, later in rows[i + 1 :] for field in later}
        is_first = all(len(earlier) != len(fields) for _, earlier in rows[:i])
        if len(ends) >= 2 and is_first and not any(map(_END.fullmatch, others)):
            return i + 1, (ends[0], ends[1])
    first = rows[0][1]
    if not first[0] and len(first) > 2:  # A table's index comes first, under no name.
        return 1, (1, 2)
    if not is_numbered:
        has_weights = all(len(f) > 2 and _NUMBER.fullmatch(f[2]) for _, f in rows[1:])
        is_header = (
            len(rows) > 1 and has_weights and len(first) > 2 and not _NUMBER.fullmatch(first[2])
        )
        return int(is_header), (0, 1)
    words = (not any(map(_NUMBER.fullmatch, f[:2])) or is_note(line) for line, f in rows)
    return next(i for i, is_words in enumerate(words) if not is_words), (0, 1)


def _check_shape(line: Line, fields: list[str], columns: tuple[int, int]) -> None:
    if len(fields) <= max(columns) or not all(fields[column] for column in columns):
        raise line.error("an edge needs two vertices.")
    # With spaces alone between the fields, more of them may be a name or an adjacency list.
    extra = fields[max(columns) + 1 :]
    if not extra or extra[0][:1] in ("#", "%", "{") or re.search("[,;\t]", line.text):
        return
    if len(extra) > 1 or not _NUMBER.fullmatch(extra[0]):
        raise line.error(
            "an edge is two vertices and perhaps a weight. "
            "If names have spaces, put commas between them."
        )


def _number(line: Line, field: str) -> int:
    number = whole_number(field)
    if number is None or number < 0:
        raise line.error(
            f"vertex {field[:40]!r} is not a whole number of 0 or more, as the others are."
        )
    return number
