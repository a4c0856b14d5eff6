"""Reading a graph file, in whichever format it is."""

import re
from contextlib import suppress
from functools import partial
from numbers import Integral
from typing import Any

from memopt.core.errors import InputError, suggest
from memopt.core.text import whole_number
from memopt.graph_files.formats.dimacs import read_binary_dimacs, read_dimacs
from memopt.graph_files.formats.gml import read_gml
from memopt.graph_files.formats.graphml import read_graphml
from memopt.graph_files.formats.konect import read_konect
from memopt.graph_files.formats.matrix_market import read_matrix_market
from memopt.graph_files.formats.metis import read_metis
from memopt.graph_files.formats.node_link import read_json
from memopt.graph_files.formats.pajek import read_pajek
from memopt.graph_files.formats.workbook import read_workbook
from memopt.graph_files.graph import Graph
from memopt.graph_files.reading import Reading, either
from memopt.graph_files.recognition import binary_format, document_format, is_dimacs
from memopt.graph_files.source import Source
from memopt.graph_files.tables.choice import TABLE_FORMATS, read_table
from memopt.graph_files.tables.counted import try_counted
from memopt.graph_files.tables.splitting import split
from memopt.graph_files.tables.table import Columns, Row, Table

_READERS = {
    "dimacs": read_dimacs,
    "pace": read_dimacs,
    "matrix_market": read_matrix_market,
    "metis": read_metis,
    "pajek": read_pajek,
    "konect": read_konect,
    "gml": read_gml,
    "graphml": read_graphml,
}
FORMATS = (*TABLE_FORMATS, *_READERS, "json")
_METIS_SUFFIXES = (".graph", ".metis", ".mgraph", ".chaco")


def read_graph(path: str, format: object = None, columns: object = None) -> Graph:
    format, columns = checked_options(format, columns)
    try:
        reading = _read(Source(path), format, columns)
        # The options are left out unless given, so that a result's identity stays as it was.
        options = {"format": format, "columns": columns}
        return reading.graph(path, {"path": path} | {k: v for k, v in options.items() if v})
    except MemoryError:
        raise InputError(f"{path} is too large for the memory limit of this process.") from None


def checked_options(format: object, columns: Any) -> tuple[str | None, list[str | int] | None]:
    if format is not None and (not isinstance(format, str) or format not in FORMATS):
        raise InputError(
            f"format={format} is not a format of graphs. {suggest(str(format), FORMATS)}"
        )
    if columns is None:
        return format, None
    pair = [] if isinstance(columns, str) or not hasattr(columns, "__iter__") else list(columns)
    pair = [int(c) if isinstance(c, Integral) and not isinstance(c, bool) else c for c in pair]
    is_column = (isinstance(c, str) or (type(c) is int and c >= 0) for c in pair)
    if len(pair) != 2 or not all(is_column) or pair[0] == pair[1]:
        raise InputError(
            f"columns={columns} is not allowed: give two different headings, or positions from 0."
        )
    if format not in (None, "edges", "json"):
        raise InputError(f"columns={columns} would have no effect with format={format}.")
    return format, pair


def _read(source: Source, format: str | None, columns: Columns | None) -> Reading:
    of_table = partial(read_table, format=None if format == "json" else format, columns=columns)
    binary = binary_format(source)
    if binary == "workbook" and format in (None, *TABLE_FORMATS):
        return read_workbook(source, columns, of_table)
    if binary == "binary_dimacs" and format in (None, "dimacs") and not columns:
        source.check_length(is_text=False)
        return read_binary_dimacs(source)
    if binary:
        kind = "an Excel workbook" if binary == "workbook" else "binary DIMACS"
        raise InputError(f"{source.path} is {kind}, which the format or columns given do not fit.")

    if format in TABLE_FORMATS:  # A table may be in JSON too.
        format = "json" if source.suffix == ".json" else format
    else:
        format = format or document_format(source)
    if format == "json":
        found = read_json(source, columns)
        return of_table(found) if isinstance(found, Table) else found
    if format not in ("gml", "graphml"):
        source.check_length()
    if format is None and is_dimacs(source):
        format = "dimacs"
    if format in _READERS:
        if columns:
            raise InputError(
                f"{source.path} is read as format={format}, so columns={columns} would have no "
                "effect. To read it as a table, give format=edges as well."
            )
        return _READERS[format](source)
    table = split(source)
    if format or columns:
        return read_table(table, format, columns)
    return _try_metis(source, table) or read_table(table, None, None)


def _try_metis(source: Source, table: Table) -> Reading | None:
    """METIS has no mark of its own, but it lists each edge twice, which nothing does by chance."""
    if not table.sample or table.delimiter not in " \t" or not table.sample[0][0].isdecimal():
        return None
    is_named = source.suffix in _METIS_SUFFIXES
    try:
        metis = read_metis(source)
    except InputError:
        if is_named and _is_meant_as_metis(*table.sample) and not _counted(table):
            raise
        return None
    if not is_named and (counted := _counted(table)):
        return either(source.path, {"format=metis": metis, "format=counted_edges": counted})
    return metis if is_named or len(metis.ends) else None


def _counted(table: Table) -> Reading | None:
    with suppress(InputError):
        return try_counted(table)
    return None


def _is_meant_as_metis(header: Row, *rows: Row) -> bool:
    """Lists of edges are also named .graph. Their rows are alike, the first one included."""
    if not re.fullmatch(r"\d{1,20} \d+( [01]{1,3}( \d+)?)?", " ".join(header)):
        return False
    is_uniform = all(len(row) == len(header) for row in rows) and header[0] != header[1]
    largest = max((whole_number(row[0]) or 0 for row in rows), default=0)
    return not is_uniform and (len(header) > 2 or largest <= int(header[0]))
