"""DIMACS: `p edge VERTICES EDGES`, then `e U V` for each edge. PACE leaves out the `e`."""

import re
from contextlib import suppress

import numpy as np

from memopt.core.arrays import Array
from memopt.core.errors import InputError
from memopt.core.text import Line, is_number, whole
from memopt.graph_files.graph import MOST_VERTICES, check_size
from memopt.graph_files.reading import EdgeCollector, Reading
from memopt.graph_files.source import Block, Source

_WEIGHTS_AND_NOTES = ("n", "v", "w", "d", "x")
_NOT_GRAPHS = {
    "cnf": "a DIMACS CNF formula",
    "wcnf": "a DIMACS CNF formula",
    "hs": "a PACE hypergraph",
    "htd": "a PACE hypergraph",
}


def read_dimacs(source: Source) -> Reading:
    parser = _Parser(source.path)
    for block in source.blocks():
        parser.read(block)
    ends, path = parser.edges.ends(), source.path
    if not (parser.header or ends.size):
        raise InputError(f"{path} is empty: it holds neither a header nor an edge.")
    vertices, promised = parser.header or (int(ends.max()) + 1, 0)
    reading = Reading("PACE" if parser.is_pace else "DIMACS", range(1, vertices + 1), ends)
    if len(ends) < promised and promised not in (2 * len(ends), 2 * len(reading.edges())):
        doubt = f"{path} has {len(ends)} edge lines, and its header promises {promised}."
        if parser.is_pace:
            raise InputError(f"{doubt} Is it cut off?")
        return reading.warned(f"{doubt} Is it cut off?")
    return reading


def preamble_of(start: bytes) -> tuple[int, Line] | None:
    """Where the bits of a binary file start, and its header. Its first line is a text's length."""
    if length := re.match(rb"(\d{1,5})\r?\n(?=[cp])", start):
        end = length.end() + int(length[1])
        for number, line in enumerate(start[length.end() : end].splitlines(), 2):
            if re.match(rb"p\s+\w+\s+\d+\s+\d+", line):
                return end, Line("", number, line.decode("latin-1").strip())
    return None


def read_binary_dimacs(source: Source) -> Reading:
    """Row i of the adjacency matrix has the bits of columns 0 to i, padded to whole bytes."""
    preamble, path = preamble_of(source.start), source.path
    assert preamble
    header = preamble[1]._replace(path=path)
    vertices, promised = _read_header(header, header.text.split()[1:])
    edges = EdgeCollector(path)
    with source.open() as file:
        file.seek(preamble[0])
        for u in range(vertices):
            if len(row := file.read(u // 8 + 1)) <= u // 8:
                raise InputError(f"{path} is cut off: this binary DIMACS file ends in row {u + 1}.")
            neighbours = np.flatnonzero(np.unpackbits(np.frombuffer(row, np.uint8), count=u + 1))
            edges.add(np.column_stack([neighbours, np.full_like(neighbours, u)]))
        if file.read(100).strip():
            raise InputError(f"{path} is damaged: it goes on after the last row of binary DIMACS.")
    reading = Reading("binary DIMACS", range(1, vertices + 1), edges.ends())
    distinct = len(reading.edges())
    if promised not in (edges.size, 2 * edges.size, distinct, 2 * distinct):
        raise InputError(
            f"{path} is damaged: it has {distinct} edges, and its header promises {promised}."
        )
    return reading


class _Parser:
    def __init__(self, path: str) -> None:
        self.header: tuple[int, int] | None = None
        self.is_pace: bool | None = None  # The first edge decides.
        self.edges = EdgeCollector(path)

    @property
    def last_vertex(self) -> int:
        return self.header[0] if self.header else MOST_VERTICES

    def read(self, block: Block) -> None:
        ends = None if self.is_pace is None else self._plain_edges(block.text)
        if ends is None:
            ends = np.array([end for line in block.lines() for end in self._read_line(line)])
        self.edges.add(ends - 1)

    def _plain_edges(self, text: str) -> Array | None:
        """All at once, if these lines are all edges of one form."""
        kind = "" if self.is_pace else "a" if text.lstrip()[:1] == "a" else "e"
        numbers = ("\n" + text).replace(f"\n{kind} ", "\n").replace(f"\n{kind}\t", "\n")
        lines = [*filter(None, numbers.split("\n"))]
        if not numbers.strip() or (kind and len(text) + 1 - len(numbers) != 2 * len(lines)):
            return None
        with suppress(ValueError):
            table = np.loadtxt(lines, comments=None, ndmin=2)
            ends = table[:, :2]
            is_vertex = (ends >= 1) & (ends <= self.last_vertex) & (ends == np.floor(ends))
            if table.shape in ((len(lines), 2), (len(lines), 3)) and is_vertex.all():
                return ends
        return None

    def _read_line(self, line: Line) -> list[int]:
        kind, *fields = line.text.lower().replace(",", " ").replace(";", " ").split() or ["c"]
        if kind in ("e", "a") and not self.is_pace:
            self.is_pace = False
            return self._read_edge(line, fields)
        if kind.isdecimal() and self.header and self.is_pace is not False:
            self.is_pace = True
            return self._read_edge(line, [kind, *fields])
        if kind == "p":
            if self.header or self.is_pace is not None:
                raise line.error("a file has one header, before its edges.")
            self.header = _read_header(line, fields)
        elif kind[0] != "c" and kind not in _WEIGHTS_AND_NOTES:
            expected = "c or a vertex" if self.is_pace else "c, p, e or n"
            raise line.error(f"a line cannot start with {kind[:40]!r}: expected {expected}.")
        return []

    def _read_edge(self, line: Line, fields: list[str]) -> list[int]:
        if len(fields) != 2 and not (len(fields) > 2 and _is_weight_or_comment(fields[2:])):
            form = "U V" if self.is_pace else "e U V"
            raise line.error(f"an edge is `{form}`, with perhaps a weight after it.")
        ends, last = [whole(line, fields[0]), whole(line, fields[1])], self.last_vertex
        for end in ends:
            if not 1 <= end <= last:
                raise line.error(f"vertex {end} is out of range: they run from 1 to {last}.")
        return ends


def _read_header(line: Line, fields: list[str]) -> tuple[int, int]:
    if fields and fields[0] in _NOT_GRAPHS:
        raise line.error(f"this is {_NOT_GRAPHS[fields[0]]}, which memopt does not read.")
    if len(fields) > 3 and fields[0] == "ocr":  # It counts the two sides of a bipartite graph.
        fields = ["ocr", str(whole(line, fields[1]) + whole(line, fields[2])), *fields[3:]]
    if len(fields) < 3 or not _is_weight_or_comment(fields[3:] or ["c"]):
        raise line.error("a header is `p edge VERTICES EDGES`.")
    vertices, edges = whole(line, fields[1]), whole(line, fields[2])
    if vertices < 1 or edges < 0:
        raise line.error("a graph has 1 vertex or more, and 0 edges or more.")
    check_size(f"{line.path}, line {line.number}", vertices, edges)
    return vertices, edges


def _is_weight_or_comment(fields: list[str]) -> bool:
    return fields[0] == "c" or fields[0][0] in "#%" or (len(fields) == 1 and is_number(fields[0]))
