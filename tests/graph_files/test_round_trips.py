"""Random graphs, written by NetworkX, SciPy and pandas, whole and damaged."""

import bz2
import gzip
import json
import lzma
import random

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.io import mmwrite

from memopt.core import InputError
from memopt.graph_files.files import read_graph

pytestmark = pytest.mark.filterwarnings("ignore::memopt.core.InputWarning")

SEEDS = range(25)
# Formats that separate by spaces have no way to quote.
WORDS = ["Zoë", "北京", "01", "1", "007", "1e3", "-2", "a,b", "a;b", "x#1", "5%", "<b>", "&amp;"]
WORDS += ["c", "e", "p", "v1", "v2", "source", "to", "NA", "it's", "${x}", "1+1", "a:b", "9" * 300]
PHRASES = [*WORDS, "#tag", "%d", "Room # 1", "10 % fat", 'say "hi"', "a\nb", "a\tb", "Paris, Texas"]


def write_table(graph, path, **options):
    nx.to_pandas_edgelist(graph).to_csv(path, **options)


def write_workbook(table, path, **options):
    with path.open("wb") as file:
        table.to_excel(file, engine="openpyxl", **options)


def write_matrix_market(matrix, path):
    with path.open("wb") as file:
        mmwrite(file, matrix)


# The writer, the names that it can write or its first number, and whether it keeps isolates.
WRITERS = {
    "gml": (nx.write_gml, PHRASES, True),
    "graphml": (nx.write_graphml, PHRASES, True),
    "pajek": (nx.write_pajek, [*WORDS, "#tag", "%d", "Room # 1", "Paris, Texas"], True),
    "node_link": (lambda g, p: p.write_text(json.dumps(nx.node_link_data(g))), PHRASES, True),
    "adjacency_data": (lambda g, p: p.write_text(json.dumps(nx.adjacency_data(g))), PHRASES, True),
    "adjlist": (nx.write_adjlist, WORDS, True),
    "multiline_adjlist": (nx.write_multiline_adjlist, WORDS, True),
    "edgelist": (nx.write_edgelist, WORDS, False),
    "weighted_edgelist": (nx.write_weighted_edgelist, WORDS, False),
    "csv": (lambda g, p: write_table(g, p, index=False), PHRASES, False),
    "csv with index": (write_table, PHRASES, False),
    "tsv": (lambda g, p: write_table(g, p, sep="\t"), PHRASES, False),
    "european": (
        lambda g, p: write_table(g, p, sep=";", decimal=",", encoding="utf-16"),
        PHRASES,
        False,
    ),
    "quoted": (lambda g, p: write_table(g, p, quoting=1, lineterminator="\r\n"), PHRASES, False),
    "xlsx": (lambda g, p: write_workbook(nx.to_pandas_edgelist(g), p), PHRASES, False),
    "labelled matrix": (lambda g, p: nx.to_pandas_adjacency(g).to_csv(p), PHRASES, True),
    "headed matrix": (lambda g, p: nx.to_pandas_adjacency(g).to_csv(p, index=False), PHRASES, True),
    "xlsx matrix": (lambda g, p: write_workbook(nx.to_pandas_adjacency(g), p), PHRASES, True),
    "savetxt": (lambda g, p: np.savetxt(p, nx.to_numpy_array(g)), 0, True),
    "numbered matrix": (lambda g, p: pd.DataFrame(nx.to_numpy_array(g)).to_csv(p), 0, True),
    "sparse mtx": (lambda g, p: write_matrix_market(nx.to_scipy_sparse_array(g), p), 1, True),
    "dense mtx": (lambda g, p: write_matrix_market(nx.to_numpy_array(g), p), 1, True),
}
# These show when they are cut off. A list of edges that ends early is only another list.
COMPLETE = ["gml", "graphml", "node_link", "adjacency_data", "xlsx", "xlsx matrix"]
COUNTED = ["sparse mtx", "dense mtx", "savetxt"]
PACKERS = [bytes, bytes, gzip.compress, bz2.compress, lambda data: lzma.compress(data, preset=0)]


def written(form, seed, path):
    """Returns the vertices and the edges that the file has."""
    write, names, keeps_isolates = WRITERS[form]
    rng = random.Random(f"{form} {seed}")
    n = rng.randint(4, 14)
    graph = nx.gnm_random_graph(n, rng.randint(3, n * (n - 1) // 2), rng.randrange(2**32))
    if rng.random() < 0.5:
        for edge in graph.edges:
            graph.edges[edge]["weight"] = rng.choice([1, 2, 7, 0.25])
    names = range(names, names + n) if isinstance(names, int) else rng.sample(names, n)
    graph = nx.relabel_nodes(graph, dict(enumerate(names)))
    write(graph, path)
    vertices = {str(v) for v in graph if keeps_isolates or graph.degree(v)}
    return vertices, {frozenset(map(str, edge)) for edge in graph.edges}


def read(path):
    graph = read_graph(str(path))
    names = [*map(str, graph.names)]
    return set(names), {frozenset((names[u], names[v])) for u, v in graph.edges}


@pytest.mark.parametrize("form", WRITERS)
def test_a_graph_comes_back_with_its_vertices_and_edges(form, tmp_path):
    path = tmp_path / "graph"
    for seed in SEEDS:
        expected = written(form, seed, path)
        path.write_bytes(PACKERS[seed % len(PACKERS)](path.read_bytes()))
        assert read(path) == expected, seed


def read_or_refused(path):
    try:
        return read(path)
    except InputError as error:
        assert str(error).startswith(str(path)) and len(str(error)) < 1000
        return None


def damaged(content, rng):
    start = rng.randrange(len(content))
    end = start + rng.choice([1, 1, 5, 40])
    filling = rng.choice(
        [b"", rng.randbytes(end - start), content[start:end] * 2, b'"', b"\n", b"-9"]
    )
    return content[:start] + filling + content[end:]


@pytest.mark.parametrize("form", WRITERS)
def test_a_damaged_copy_gives_no_traceback_and_no_other_graph_where_damage_can_show(form, tmp_path):
    path, rng = tmp_path / "graph", random.Random(form)
    for seed in SEEDS[:8]:
        expected, content = written(form, seed, path), path.read_bytes()
        for _ in range(3):
            path.write_bytes(damaged(content, rng))
            found = read_or_refused(path)
            assert found in (None, expected) or "xlsx" not in form
        path.write_bytes(damaged(rng.choice(PACKERS[2:])(content), rng))
        assert read_or_refused(path) in (None, expected)
        if form in COMPLETE + COUNTED:
            lines = content.splitlines(keepends=True)
            cut = rng.randrange(len(content))
            path.write_bytes(
                content[:cut] if form in COMPLETE else b"".join(lines[: -rng.randint(1, 2)])
            )
            assert read_or_refused(path) in (None, expected)
