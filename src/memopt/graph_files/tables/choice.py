"""Which kind of table this is: a matrix, adjacency lists, or edges with or without their counts."""

from memopt.core.errors import InputError
from memopt.core.text import is_number
from memopt.graph_files.reading import Reading, either
from memopt.graph_files.tables.adjacency import read_adjacency, read_sif, try_adjacency
from memopt.graph_files.tables.counted import read_counted, try_counted
from memopt.graph_files.tables.edges import read_edge_table
from memopt.graph_files.tables.header import find_header, has_clear_ends
from memopt.graph_files.tables.matrix import (
    IF_EDGES,
    Signs,
    check_stand_ins,
    find_matrix,
    read_matrix,
)
from memopt.graph_files.tables.table import Columns, Table

_READERS = {"adjacency": read_adjacency, "counted_edges": read_counted, "sif": read_sif}
TABLE_FORMATS = ("edges", "matrix", *_READERS)


def read_table(table: Table, format: str | None, columns: Columns | None) -> Reading:
    if not table.sample:
        raise InputError(f"{table.path} is empty: it holds no edge.")
    if format == "edges" or columns:
        reading = read_edge_table(table, columns, is_sure=True)
    elif format == "matrix":
        if not (shape := find_matrix(table)):
            raise InputError(
                f"{table.path} is no adjacency matrix: that is a square of numbers, "
                "perhaps with the same labels above it and on its left."
            )
        reading = read_matrix(table, shape)
    else:
        reading = _READERS[format](table) if format else _recognise(table)
    return reading._replace(warnings=(*table.warnings.values(), *reading.warnings))


def _recognise(table: Table) -> Reading:
    shape = find_matrix(table)
    if shape and shape.signs:
        check_stand_ins(table, shape)
        matrix = read_matrix(table, shape)
        if shape.signs == Signs.CLEAR:
            return matrix
        other = try_adjacency(table)
        option = "format=adjacency" if other else "format=edges"
        other = other or read_edge_table(table, None, is_sure=True)
        return either(table.path, {"format=matrix": matrix, option: other})
    _refuse_other_matrix(table)
    return try_adjacency(table) or try_counted(table) or read_edge_table(table, None, is_sure=False)


def _refuse_other_matrix(table: Table) -> None:
    """One that is damaged, or that relates two sets, as an incidence matrix does."""
    start, header = find_header(table)
    rows = table.sample[start:]
    width = max(map(len, rows), default=0)
    has_diagonal = all(i < len(row) and _is_zero(row[i]) for i, row in enumerate(rows))
    if has_clear_ends(header) or (len(rows) < 3 and not (width > 3 and has_diagonal)):
        return
    zeros = sum(_is_zero(cell) for row in rows for cell in row[1:])
    values = {cell.removesuffix(".0") for row in rows[1:] for cell in row[1:]}
    loops = sum(row[:1] == row[1:2] for row in rows)
    is_binary = width > 2 and values <= {"0", "1", ""} and zeros > 1
    is_weighted = width > 3 and ((3 * loops >= len(rows) and zeros >= len(rows)) or has_diagonal)
    if is_weighted or (is_binary and (width > 3 or loops > 1)) or _has_margins(table):
        height = len(rows) if table.is_whole else f"{len(rows)}+"
        raise InputError(
            f"{table.path} looks like a matrix, with {height} rows "
            f"of up to {width} cells. An adjacency matrix is square, with the same labels for rows "
            f"and columns, and no totals or remarks. {IF_EDGES}"
        )


def _has_margins(table: Table) -> bool:
    """Whether it would be a matrix without its last row, its last column, or both."""
    width = max(map(len, table.sample))
    if width < 4 or (table.is_whole and len(table.sample) > width + 5):
        return False
    rows = table.sample[: len(table.sample) - table.is_whole]
    for kept, columns in (rows, width), (table.sample, width - 1), (rows, width - 1):
        inner = Table.of(table.path, [row[:columns] for row in kept])
        inner.is_whole = table.is_whole
        if (shape := find_matrix(inner)) and shape.signs == Signs.CLEAR:
            return shape.size > 3 or (shape.has_labels and shape.size > 2)
    return False


def _is_zero(cell: str) -> bool:
    return is_number(cell) and not cell.strip("0.,e+")
