"""Tables with an edge in each row."""

import re
from itertools import chain
from operator import itemgetter

import numpy as np

from memopt.core.errors import InputError
from memopt.core.text import is_number, whole_number
from memopt.graph_files.reading import EdgeCollector, Reading, either
from memopt.graph_files.tables.layout import Layout, layouts
from memopt.graph_files.tables.table import MISSING, Batch, Columns, Row, Table, usual_width

_BROKEN = re.compile(r"#[A-Z/0]+[!?]|#N/A")  # A spreadsheet's errors.
_HINT = "give problem.format=edges, or format= from Python"
_TOO_WIDE = (
    "an edge is two vertices and perhaps a weight. If names have spaces, put commas between them. "
    "For lists of neighbours, give problem.format=adjacency, and to ignore the other cells, "
    "problem.columns=[0,1] (format= or columns= from Python)."
)


def read_edge_table(table: Table, columns: Columns | None, is_sure: bool) -> Reading:
    """`is_sure` is whether the user has said that this is an edge table."""
    found = [
        layout._replace(is_chosen=layout.is_chosen or is_sure) for layout in layouts(table, columns)
    ]
    readings = {layout.option(): read_edges(table, layout) for layout in found}
    if len(found) > 1:
        return either(table.path, readings)
    (layout,), (reading,) = found, readings.values()
    if not layout.is_chosen:
        _check_brackets(table, layout)
    headings = {h for c, h in enumerate(layout.header or ()) if c in layout.columns}
    if len(headings) == 2 and layout.start and all(h in reading.names for h in headings):
        return reading.warned(
            f"{table.path} is read as {layout.title()}, but has vertices of those names too. "
            "If its first row is an edge, put a header above it."
        )
    is_alone = len(reading.ends) > 1 and not np.isin(reading.ends[1:], reading.ends[0]).any()
    if layout.header or not is_alone or isinstance(reading.names[0], int):
        return reading

    # An edge that touches no other may be a header, above all if its names look unlike the rest.
    number, first = next(table.rows(layout.start))
    ends = [first[column] for column in layout.columns]
    rest = {_style(cell) for row in table.sample[layout.start + 1 :] for cell in row}
    is_connected = np.bincount(reading.ends.ravel())[reading.ends[1:]].max(axis=1).min() > 1
    if (
        not is_sure
        and is_connected
        and rest.isdisjoint(map(_style, ends))
        and table.delimiter != " "
    ):
        headed = layout._replace(start=layout.start + 1, header=first, is_chosen=True)
        option = ",".join(end if end.isidentifier() else repr(end) for end in ends)
        return either(
            table.path,
            {
                f"columns=[{option:.100}]": read_edges(table, headed),
                "format=edges": reading._replace(title="an edge table without a header"),
            },
        )
    text = table.delimiter.join(first)
    return reading.warned(
        f"{table.path}, line {number} ({text!r:.60}) is read as an edge. "
        "If it is a header, give its names as problem.columns, or put # before it."
    )


def read_edges(table: Table, layout: Layout) -> Reading:
    edges, pick, shape = (
        EdgeCollector(table.path),
        itemgetter(*layout.columns),
        _Shape(table, layout),
    )
    for batch in table.batches(layout.start):
        shape.check(batch)
        rows = batch.rows
        if layout.header in rows:  # Files were joined.
            rows = [row for row in rows if row != layout.header]
        edges.add(edges.index([*chain.from_iterable(map(pick, rows))]))
        if "" in edges.indices:
            raise _at_name(table, layout, "", "an edge needs two vertices.")
    if not edges.size:
        raise InputError(f"{table.path} is empty: it holds no edge.")
    reading = edges.reading(layout.title())
    if shape.overfull:
        number, row = shape.overfull
        doubt = table.error(
            number, row, "this row has more cells than the header. Is a quote missing?"
        )
        if row[-1] in edges.indices:
            raise doubt
        reading = reading.warned(str(doubt))
    return _with_final_names(table, layout, reading)


class _Shape:
    """How many cells a row may have."""

    def __init__(self, table: Table, layout: Layout) -> None:
        self.table, self.layout = table, layout
        self.needed = max(layout.columns) + 1
        self.overfull: tuple[int, Row] | None = None
        body = table.sample[layout.start :]
        width = usual_width(body)
        # With spaces alone between the cells, more of them may be a name or a list of neighbours.
        self.is_strict = table.delimiter in " :" and (bool(layout.header) or not layout.is_chosen)
        self.widths = {self.needed, len(layout.header or ())}
        ends = {cell for row in body for cell in row[:2]}
        lasts = {row[-1] for row in body}
        is_even = len(body) > 1 and all(len(row) == width for row in body)
        has_numbers = all(map(is_number, ends)) or all(is_number(c) for r in body for c in r[2:])
        if is_even and has_numbers and 2 * len(lasts & ends) <= len(lasts):
            self.widths.add(width)

    def check(self, batch: Batch) -> None:
        widths, header = set(map(len, batch.rows)), self.layout.header
        if min(widths) >= self.needed:
            if widths <= self.widths:
                return
            if not self.is_strict and (self.overfull or not header or len(header) > self.needed):
                return
            extras = {row[self.needed] for row in batch.rows if len(row) > self.needed}
            if all(extra[:1] == "{" for extra in extras) and self.is_strict:
                return
            if max(widths) == self.needed + 1 and all(map(is_number, extras)):
                return
        for number, row in zip(*batch, strict=True):
            if len(row) < self.needed:
                raise self.table.error(number, row, "an edge needs two vertices.")
            extra = row[self.needed :]
            if len(row) in self.widths or (len(extra) == 1 and is_number(extra[0])):
                continue
            if self.is_strict and extra[0][:1] not in ("#", "%", "{"):
                raise self.table.error(number, row, _TOO_WIDE)
            if (
                header
                and len(header) == self.needed
                and not self.is_strict
                and not is_number(row[-1])
            ):
                self.overfull = self.overfull or (number, row)


def _with_final_names(table: Table, layout: Layout, reading: Reading) -> Reading:
    """Integers if all are, however a spreadsheet has written them. But 01 is not 1."""
    texts = reading.names
    numbers = [*map(whole_number, texts)]
    odd = [i for i, number in enumerate(numbers) if number is None or number < 0]
    if broken := next((texts[i] for i in odd if _BROKEN.fullmatch(texts[i])), None):
        raise _at_name(table, layout, broken, f"vertex {broken!r} is a spreadsheet's error.")
    if odd and (4 * len(odd) <= len(texts) or all(texts[i].lower() in MISSING for i in odd)):
        degrees = np.bincount(reading.ends.ravel())
        for i in odd:
            problem = (
                f"vertex {texts[i][:40]!r} is not a whole number of 0 or more, as the others are."
            )
            is_missing = texts[i].lower() in MISSING
            is_slip = (
                degrees[i] == 1 and 8 * len(odd) <= len(texts) and not re.match(r"\d\w+$", texts[i])
            )
            if is_missing and len(texts) > len(odd):
                raise _at_name(table, layout, texts[i], f"vertex {texts[i]!r} is a missing value.")
            if is_slip and (not layout.is_chosen or re.fullmatch(r"\d{1,3}([.,]\d{3})+", texts[i])):
                raise _at_name(table, layout, texts[i], f"{problem} If it is a name, {_HINT}.")
        problem = (
            f"vertex {texts[odd[0]][:40]!r} is no whole number, so all vertices are read as names."
        )
        reading = reading.warned(str(_at_name(table, layout, texts[odd[0]], problem)))
    if odd:
        return reading.in_order()
    if any(text[0] == "0" and text[1:2].isdecimal() for text in texts):
        return reading.in_order(key=lambda text: (whole_number(text), text))
    return reading._replace(names=numbers).in_order()


def _at_name(table: Table, layout: Layout, name: str, problem: str) -> InputError:
    for number, row in table.rows(layout.start):
        if name in (row[column] for column in layout.columns):
            return table.error(number, row, problem)
    return InputError(f"{table.path}: {problem}")


def _check_brackets(table: Table, layout: Layout) -> None:
    """The pieces of `(1, 2)`, or of source code, are no names."""
    rows = table.sample[layout.start :]

    def is_piece(cell: str) -> bool:
        return sum(map(cell.count, "([{")) != sum(map(cell.count, ")]}"))

    pieces = [row for row in rows if is_piece(row[layout.columns[0]])]
    if 3 * len(pieces) > 2 * len(rows):
        name = pieces[0][layout.columns[0]]
        raise _at_name(
            table,
            layout,
            name,
            f"{name[:40]!r} has half a pair of brackets. If it is a name, {_HINT}.",
        )


def _style(name: str) -> tuple[bool, ...]:
    return name[:1].isupper(), name.isupper(), any(map(str.isdigit, name)), name.isascii()
