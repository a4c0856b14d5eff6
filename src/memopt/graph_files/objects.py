"""Graphs from Python objects."""

import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from scipy import sparse

from memopt.core.arrays import Array
from memopt.core.errors import InputError
from memopt.graph_files.files import checked_options, read_graph
from memopt.graph_files.graph import Graph, check_size
from memopt.graph_files.reading import EdgeCollector, Reading, either
from memopt.graph_files.tables.header import Header, named_ends
from memopt.graph_files.tables.layout import Layout, layouts
from memopt.graph_files.tables.matrix import TITLE, Signs, check_totals, signs_of
from memopt.graph_files.tables.table import SAMPLE_ROWS, Columns, Table

_FORMS = "a path, pairs of vertices, an adjacency matrix, a pandas table or a NetworkX graph"
_OF_ROWS = ("edges", "matrix", "adjacency")


def as_graph(graph: Any, format: object = None, columns: object = None) -> Graph:
    if isinstance(graph, str | os.PathLike):
        return read_graph(os.fspath(graph), format, columns)
    format, columns = checked_options(format, columns)
    is_frame = hasattr(graph, "iloc") and hasattr(graph, "columns")  # Without importing pandas.
    is_networkx = not is_frame and hasattr(graph, "nodes") and hasattr(graph, "edges")
    fitting = () if is_networkx else ("matrix",) if sparse.issparse(graph) else _OF_ROWS
    if format not in (None, *fitting) or (columns and "edges" not in fitting):
        option = f"format={format}" if format else f"columns={columns}"
        raise InputError(f"{option} does not apply to a graph of type {type(graph).__name__}.")
    if is_networkx:
        reading = _from_pairs(list(graph.edges()), list(graph.nodes))
    elif sparse.issparse(graph):
        reading = _from_matrix(graph)
    elif not isinstance(graph, Iterable) or isinstance(graph, Mapping | bytes):
        raise InputError(f"graph is of type {type(graph).__name__}: give {_FORMS}.")
    elif is_frame:
        reading = _from_frame(graph, format, columns)
    else:
        reading = _from_rows(graph, format, columns)
    return reading.graph("graph", {})


def _from_rows(graph: Any, format: str | None, columns: Columns | None) -> Reading:
    is_array = isinstance(graph, np.ndarray)
    if is_array and graph.ndim == 0:
        raise InputError(f"graph is a single value: give {_FORMS}.")
    rows: Any = np.asarray(np.ma.filled(graph, 0)) if is_array else list(graph)
    if format == "adjacency":
        return _from_lists(rows)
    if format == "edges" or columns:
        return _from_edges(rows, columns or (0, 1))
    is_square = all(hasattr(row, "__len__") and len(row) == len(rows) for row in rows)
    values = _numbers(rows) if format or (is_square and len(rows)) else None
    if format == "matrix":
        if values is None:
            raise InputError("graph is no adjacency matrix: that is a square of numbers.")
        return _from_matrix(values)
    if values is None or values.ndim != 2 or (len(values) == 2 and not _is_small_matrix(values)):
        return _from_edges(rows, None)
    if len(values) == 3 and signs_of(values) < Signs.CLEAR:  # Or three edges with their weights.
        edges = _from_edges(rows, (0, 1))
        if (values[:, :2] % 1 == 0).all():
            return either("graph", {"format=matrix": _from_matrix(values), "format=edges": edges})
    return _from_matrix(values)


def _is_small_matrix(values: Array) -> bool:
    """Two pairs are a 2 × 2 matrix only if they make no sense as two edges."""
    (a, b), (c, d) = values.tolist()
    return values.dtype == bool or (a == d == 0 and b == c and (b == 0 or values.dtype.kind == "f"))


def _numbers(rows: Any) -> Array | None:
    with suppress(TypeError, ValueError):
        values = np.asarray(rows)
        if values.dtype == object:
            values = values.astype(float)
        if values.dtype.kind in "biufc":
            return values
    return None


def _from_matrix(matrix: Any, names: Sequence[Hashable] | None = None) -> Reading:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"graph has shape {matrix.shape}: an adjacency matrix is square.")
    check_size("graph", matrix.shape[0], 0)
    if isinstance(matrix, np.ndarray):
        matrix = np.isfinite(matrix) & (matrix != 0)
        check_size("graph", 0, int(matrix.sum()))
    return Reading(TITLE, names or range(matrix.shape[0]), np.column_stack(matrix.nonzero()))


def _from_frame(frame: Any, format: str | None, columns: Columns | None) -> Reading:
    headings = [str(heading) for heading in frame.columns]
    if format == "adjacency":
        return _from_lists(frame.astype(object).where(frame.notna(), None).to_numpy())
    if format != "edges" and not columns and (matrix := _labelled_matrix(frame)):
        return matrix
    is_plain = headings == [*map(str, range(len(headings)))]
    if format == "matrix" or (is_plain and not (format or columns) and len(frame) == len(headings)):
        return _from_rows(frame.to_numpy(), format, None)
    if len(headings) < 2:
        raise InputError(f"graph has {len(headings)} columns: a table of edges has two or more.")
    if not len(frame):
        return _from_pairs([], [])

    if columns:  # A label of the frame's own comes before a position.
        labels = list(frame.columns)
        columns = [str(c) if c in labels else c for c in columns]
    table = Table.of("graph", [headings, *frame.head(SAMPLE_ROWS).itertuples(index=False)])
    found = layouts(table, columns, Header(1, table.sample[0]))
    readings = {layout.option(): _from_columns(frame, table, layout) for layout in found}
    return either("graph", readings) if len(found) > 1 else readings[found[0].option()]


def _from_columns(frame: Any, table: Table, layout: Layout) -> Reading:
    ends = frame.iloc[:, [table.margin + column for column in layout.columns]]
    if (is_missing := ends.isna().any(axis=1)).any():
        raise InputError(
            f"row {is_missing.idxmax()!r} of graph lacks a vertex, in {layout.title()}."
        )
    pairs = zip(ends.iloc[:, 0].tolist(), ends.iloc[:, 1].tolist(), strict=True)
    return _from_edges(pairs, None)._replace(title=layout.title())


def _labelled_matrix(frame: Any) -> Reading | None:
    """Its rows' labels are the index or the first column, or are taken to be the headings."""
    if frame.shape[1] == len(frame) + 1 > 1:
        frame = frame.iloc[:, 1:].set_axis(frame.iloc[:, 0])
        if set(map(str, frame.index)) != set(map(str, frame.columns)):
            return None
    n, headings = len(frame), [str(heading) for heading in frame.columns]
    if not n or frame.shape[1] != n or len(set(headings)) < n:
        return None
    try:
        values = frame.to_numpy(float, na_value=0)
    except (TypeError, ValueError):
        return None
    labels = [str(label) for label in frame.index]
    is_unlabelled = labels == [*map(str, range(n))]
    if set(labels) == set(headings) and not (is_unlabelled and labels == headings and n < 4):
        place = {heading: i for i, heading in enumerate(headings)}
        ordered = values[:, [place[label] for label in labels]]
        reading = _from_matrix(ordered, frame.index.tolist())
        check_totals("graph", reading)
        return reading.in_order()
    has_ends = any(pair.is_source_and_target for pair in named_ends(headings))
    if has_ends or signs_of(values) < Signs.CLEAR:
        return None
    if not is_unlabelled and headings != [*map(str, range(n))]:
        raise InputError(
            "graph looks like a matrix, but its index and columns have different labels."
        )
    return _from_matrix(
        values, (frame.columns if is_unlabelled else frame.index).tolist()
    ).in_order()


def _from_lists(rows: Iterable[Any]) -> Reading:
    edges = EdgeCollector("graph")
    for i, row in enumerate(rows):
        if isinstance(row, str | bytes) or not isinstance(row, Iterable) or not (names := [*row]):
            raise InputError(f"item {i} of graph, {row!r:.60}, is no vertex with its neighbours.")
        pairs = [_pair(i, (names[0], name)) for name in names if name is not None]
        edges.add(edges.index([name for pair in pairs for name in pair])[2:])
    return edges.reading("adjacency lists").in_order()


def _from_edges(rows: Iterable[Any], columns: Columns | None) -> Reading:
    edges = EdgeCollector("graph")
    edges.add(edges.index([name for i, row in enumerate(rows) for name in _pair(i, row, columns)]))
    return edges.reading("a list of edges").in_order()


def _from_pairs(pairs: list[Any], names: list[Hashable]) -> Reading:
    places = {name: place for place, name in enumerate(names)}
    return Reading("a graph", names, np.array([(places[u], places[v]) for u, v in pairs], int))


def _pair(index: int, item: Any, columns: Columns | None = None) -> tuple[Hashable, Hashable]:
    with suppress(LookupError, TypeError, ValueError):
        ends = [item[column] for column in columns] if columns else item
        u, v = (name.item() if isinstance(name, np.generic) else name for name in ends)
        is_nameless = any(name is None or name != name for name in {u, v})  # None or NaN
        if not isinstance(item, str | bytes) and not is_nameless:
            return u, v
    raise InputError(
        f"item {index} of graph, {item!r:.60}, is not a pair of vertices: give {_FORMS}. "
        "For edges with weights or other columns, give columns=(0, 1)."
    )
