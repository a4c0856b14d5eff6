"""Pajek: `*Vertices N` and their labels, then sections of edges.

NetworkX's reader lacks the sections of lists, reads only one section, and merges equal labels.
"""

import re
from collections.abc import Iterator

from memopt.core.errors import InputError
from memopt.core.text import Line, is_blank, is_number, whole
from memopt.graph_files.graph import check_size
from memopt.graph_files.reading import EdgeCollector, Reading
from memopt.graph_files.source import Source

_EDGE_SECTIONS = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")
_OTHER_SECTIONS = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")
_LABEL = re.compile(r'"(.*?)"(?!\S)|(\S+)')


def read_pajek(source: Source) -> Reading:
    network, edges = _Network(), EdgeCollector(source.path)
    for block in source.blocks():
        ends: list[int] = []
        for number, raw in block.numbered():
            if not is_blank(raw) and (content := raw.strip()) and content[0] not in "%#":
                ends += network.read(Line(source.path, number, content))
        edges.add(ends)
    if not network.has_edges or network.rows_left:
        raise InputError(f"{source.path} is cut off: this Pajek file lacks its edges, or some.")
    numbers = range(network.first, network.first + network.size)
    if network.labels:
        labels = [network.labels.get(number) or str(number) for number in numbers]
        if len(set(labels)) == len(labels):
            return Reading("Pajek", labels, edges.ends()).numbered()
    return Reading("Pajek", numbers, edges.ends())


class _Network:
    def __init__(self) -> None:
        self.section = ""
        self.size = self.first_side = self.rows_left = 0
        self.first = 1  # Some writers count from 0.
        self.labels: dict[int, str] = {}
        self.has_edges = False

    def read(self, line: Line) -> Iterator[int]:
        """The ends of the line's edges."""
        fields = line.text.split()
        if fields[0][0] == "*":
            self._start_section(line, fields)
        elif self.section == "*vertices":
            self._read_vertex(line, fields[0])
        elif self.section == "*matrix":
            yield from self._read_row(line, fields)
        elif self.section in _EDGE_SECTIONS:
            is_list = self.section.endswith("list")
            if len(fields) < 2 and not is_list:
                raise line.error("an edge needs two vertices.")
            u = self._vertex(line, fields[0])
            for field in fields[1 : None if is_list else 2]:
                yield from (u, self._vertex(line, field))
        elif self.section not in _OTHER_SECTIONS:
            raise line.error("a Pajek file starts with `*Vertices N`.")

    def _start_section(self, line: Line, fields: list[str]) -> None:
        section = fields[0].lower().partition(":")[0]
        if self.rows_left:
            raise line.error(f"the matrix before this line lacks {self.rows_left} rows.")
        if section == "*vertices" and self.section in _OTHER_SECTIONS:
            return
        if section == "*vertices":
            if self.size:
                raise line.error("this Pajek file holds a second network. Keep one.")
            self.size = whole(line, fields[1]) if len(fields) > 1 else 0
            self.first_side = whole(line, fields[2]) if len(fields) > 2 else 0
            if not 0 <= self.first_side <= self.size or self.size < 1:
                raise line.error("a graph has 1 vertex or more, as in `*Vertices 5`.")
            check_size(f"{line.path}, line {line.number}", self.size, 0)
        elif section in _EDGE_SECTIONS:
            if not self.size:
                raise line.error("a Pajek file starts with `*Vertices N`.")
            self.has_edges = True
            self.rows_left = (self.first_side or self.size) if section == "*matrix" else 0
        elif section not in ("*network", *_OTHER_SECTIONS):
            raise line.error("Pajek has no such section.")
        self.section = section

    def _read_vertex(self, line: Line, field: str) -> None:
        if field == "0" and not self.labels:
            self.first = 0
        number = self._vertex(line, field) + self.first
        if number in self.labels:
            raise line.error(f"vertex {number} is listed twice. Is `*Edges` missing above it?")
        label = _LABEL.search(line.text, len(field))
        self.labels[number] = (label[1] or label[2]) if label else ""

    def _read_row(self, line: Line, fields: list[str]) -> Iterator[int]:
        """With two sides, the rows are the first side's vertices, and the columns the second's."""
        columns = range(self.first_side, self.size)
        if not self.rows_left or len(fields) != len(columns) or not all(map(is_number, fields)):
            rows = self.first_side or self.size
            raise line.error(f"this matrix has {rows} rows of {len(columns)} numbers.")
        u = (self.first_side or self.size) - self.rows_left
        self.rows_left -= 1
        for v, field in zip(columns, fields, strict=True):
            if float(field.replace(",", ".")):
                yield from (u, v)

    def _vertex(self, line: Line, field: str) -> int:
        index = whole(line, field) - self.first
        if not 0 <= index < self.size:
            last = self.first + self.size - 1
            raise line.error(
                f"vertex {field} is out of range: they run from {self.first} to {last}."
            )
        return index
