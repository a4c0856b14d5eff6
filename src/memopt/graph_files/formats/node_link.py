"""JSON: nodes and links as NetworkX, D3 and Cytoscape write them, lists of neighbours, or rows.

NetworkX's reader takes D3's positions for new nodes, and knows one spelling of each key.
"""

import json
from collections.abc import Hashable
from typing import Any

from memopt.core.errors import InputError
from memopt.graph_files.reading import EdgeCollector, Reading
from memopt.graph_files.source import Source
from memopt.graph_files.tables.header import named_ends
from memopt.graph_files.tables.table import Columns, Table

_TITLE = "node-link JSON"


def read_json(source: Source, columns: Columns | None) -> Reading | Table:
    path = source.path
    try:
        return _read(path, json.loads(source.document("JSON")), columns)
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"{path} is not valid JSON: {error!s:.100}.") from None
    except RecursionError:
        raise InputError(f"{path} is JSON that is nested too deeply.") from None


def _read(path: str, data: Any, columns: Columns | None) -> Reading | Table:
    if isinstance(data, list) and data and all(isinstance(row, list) for row in data):
        return Table.of(path, data)
    if isinstance(data, list) and data and all(isinstance(row, dict) for row in data):
        items = [row.get("data", row) for row in data]
        if any("group" in row and row["group"] == "nodes" for row in data):  # Cytoscape.js
            data = {
                kind: [i for i, r in zip(items, data, strict=True) if r.get("group") == kind]
                for kind in ("nodes", "edges")
            }
        else:
            data = {"edges": data}
    if isinstance(data, dict):
        graphs = [g for g in (data, data.get("graph"), data.get("elements")) if isinstance(g, dict)]
        for graph in graphs:
            for key in "edges", "links", "adjacency":
                if isinstance(graph.get(key), list) and _is_links(graph, key):
                    return _read_links(path, graph, key, columns)
        if data and all(isinstance(row, list | dict) for row in data.values()) and not columns:
            return _read_lists(path, data)
    raise _no_graph(path)


def _is_links(graph: dict[str, Any], key: str) -> bool:
    return all(isinstance(link, dict | list) for link in graph[key])


def _read_links(path: str, graph: dict[str, Any], key: str, columns: Columns | None) -> Reading:
    nodes = graph.get("nodes", graph.get("vertices", []))
    if not isinstance(nodes, list | dict):
        nodes = []
    names = [_name(path, node, place) for place, node in enumerate(nodes)]
    links, title = [_content(link) for link in graph[key]], _TITLE
    if key == "adjacency":
        if len(links) != len(names) or not all(isinstance(row, list) for row in links):
            raise _no_graph(path)
        links = [
            [u, _name(path, v, None)] for u, row in zip(names, links, strict=True) for v in row
        ]
    keys: Any = columns or (0, 1)
    if links and isinstance(links[0], dict):
        fields = list(links[0])
        keys = columns or [fields[i] for i in next((p.columns for p in named_ends(fields)), ())]
        if not keys:
            raise InputError(
                f"{path}: no keys of this JSON file's edges are named like source and target. "
                f"Give two of {fields!r:.200} as problem.columns, or columns= from Python."
            )
        title += f", keys {keys[0]!r} and {keys[1]!r}"
    try:
        ends = [_name(path, link[key], None) for link in links for key in keys]
    except (LookupError, TypeError):
        raise InputError(f"{path}: a JSON edge lacks {keys[0]!r} or {keys[1]!r}.") from None
    return _joined(path, title, names, ends)


def _joined(path: str, title: str, names: list[Hashable], ends: list[Any]) -> Reading:
    edges, known = EdgeCollector(path), set(names)
    if names and not known.issuperset(ends):
        spelled = {str(name): name for name in names}
        is_place = (type(end) is int and 0 <= end < len(names) for end in ends)
        if all(str(end) in spelled for end in ends):
            ends = [spelled[str(end)] for end in ends]
        elif all(is_place) and not any(type(name) is int for name in names):  # As D3 allows.
            distinct = names if len(known) == len(names) else range(len(names))
            edges.add(ends)
            return Reading(title, distinct, edges.ends()).in_order()
        else:
            stranger = next(end for end in ends if str(end) not in spelled)
            raise InputError(f"{path}: a JSON edge ends at {stranger!r:.60}, which is no node.")
    edges.index(names)
    edges.add(edges.index(ends))
    return edges.reading(title).in_order()


def _read_lists(path: str, lists: dict[str, Any]) -> Reading:
    """A key is always text in JSON, so the neighbour 1 is the key "1"."""
    ends = [end for u, row in lists.items() for v in row for end in (u, v)]
    if any(not isinstance(end, str | int) for end in ends):
        raise _no_graph(path)
    ends = [*map(str, ends)]
    if ends and lists.keys().isdisjoint(ends[1::2]):
        raise _no_graph(path)
    edges = EdgeCollector(path)
    edges.index(list(lists))
    edges.add(edges.index(ends))
    return edges.reading("adjacency lists in JSON").numbered()


def _content(item: Any) -> Any:
    """Cytoscape wraps each node and edge in {"data": ...}."""
    is_wrapped = isinstance(item, dict) and isinstance(item.get("data"), dict)
    return (
        item["data"] if is_wrapped and not item.keys() & {"id", "key", "source", "from"} else item
    )


def _name(path: str, node: Any, place: int | None) -> Hashable:
    if isinstance(node := _content(node), dict):
        node = next((node[key] for key in ("id", "key", "name", "label") if key in node), place)
    if node is None or node != node or isinstance(node, dict):
        raise InputError(f"{path}: a JSON node, or an end of an edge, has no name.")
    return tuple(_name(path, part, None) for part in node) if isinstance(node, list) else node


def _no_graph(path: str) -> InputError:
    return InputError(
        f"{path} is JSON, but no graph. Expected `nodes` with `links` or `edges`, "
        "or each vertex's list of neighbours."
    )
