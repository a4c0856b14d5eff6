import gzip
import warnings

import pytest

from memopt.core import InputError, InputWarning
from memopt.graph_files.files import read_graph

EDGES = [(1, 2), (1, 3), (2, 3), (3, 4), (4, 10), (5, 10), (5, 6), (6, 7), (7, 8), (8, 9)]
BODY = "".join(f"e {u} {v}\n" for u, v in EDGES)
CLEAN = "c a graph\np edge 10 10\n" + BODY
NAMES = dict(enumerate(["b", "c", "d", "e", "f", "p", "q", "Zoë", "z#1", "x%"], 1))


def listed(form, names=None):
    return "".join(
        form.format(names[u], names[v]) if names else form.format(u, v) for u, v in EDGES
    )


def read(folder, content):
    (folder / "graph").write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_graph(str(folder / "graph"))


def named_edges(graph):
    return {frozenset((graph.names[u], graph.names[v])) for u, v in graph.edges}


SAME = {
    "clean": CLEAN,
    "edges twice": CLEAN.replace(" 10 10", " 10 20") + listed("e {1} {0}\n"),
    "header counts twice": CLEAN.replace(" 10 10", " 10 20"),
    "header counts too few": CLEAN.replace(" 10 10", " 10 3"),
    "p col": CLEAN.replace("edge", "col"),
    "p edges": CLEAN.replace("edge", "edges"),
    "no header": BODY,
    "weights": CLEAN.replace("e 1 2\n", "n 1 7\nn 2 3\ne 1 2 0.5\n"),
    "comments anywhere": CLEAN.replace("e 3 4\n", "c\nc e 1 9\n# x\ne 3 4 c ok\n") + "cEND",
    "blank lines and tabs": "\n" + CLEAN.replace("\n", " \n\n\t").replace(" ", " \t"),
    "upper case": CLEAN.upper(),
    "crlf and bom": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "old mac": CLEAN.replace("\n", "\r"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without bom": CLEAN.encode("utf-16-le"),
    "latin-1": ("c créé\x85 par Müller\n" + CLEAN).encode("latin-1"),
    "gzip": gzip.compress(CLEAN.encode("utf-16")),
    "plain list": listed("{} {}\n"),
    "reversed list": "\n".join(listed("{1}\t{0}\n").splitlines()[::-1]),
    "list with comments": "# made by hand\nc a comment\n% more\n" + listed("{} {}  # an edge\n"),
    "weighted list": listed("{} {} 1.5\n"),
    "networkx's list": listed("{} {} {{'weight': 1}}\n"),
    "csv": listed("{},{}\n"),
    "csv with header": "source,target\n" + listed("{}, {}\n"),
    "csv with title and any header": "My graph\nleft;right;cost\n" + listed("{};{};0,5\n"),
    "csv with ids": "id,Target,Source\n" + listed('7,"{}","{}"\n'),
    "exponents": listed("{:.1e},{:.1E}\n"),
    "pandas": ",0,1\n" + listed("0,{}.0,{}.0\n"),
    "spreadsheet": ("sep=;\nfrom;to;;\n;;;\n" + listed("{};{};;\r\n")).encode("utf-8-sig"),
}


@pytest.mark.parametrize("form", SAME)
def test_every_form_gives_the_clean_graph_without_a_warning(form, tmp_path):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        graph = read(tmp_path, SAME[form])
    assert list(graph.names) == list(range(1, 11))
    assert (graph.edges + 1).tolist() == sorted(map(list, EDGES))


def test_numbers_from_0_keep_their_names(tmp_path):
    graph = read(tmp_path, listed("{} {}\n", {v: v - 1 for v in NAMES}))
    assert graph.names == list(range(10)) and (graph.edges + 1).tolist() == sorted(map(list, EDGES))


@pytest.mark.parametrize(
    ("header", "form", "encoding"),
    [
        ("", "{} {}\n", "utf-8"),
        ("source target\n", "{} {}\n", "utf-16"),
        ("Node 1,Node 2\n", "{},{}\n", "cp1252"),
        ("who,whom,years\n", "{},{},3\n", "utf-8"),
    ],
)
def test_names_are_kept_even_those_that_start_dimacs_lines(header, form, encoding, tmp_path):
    graph = read(tmp_path, (header + listed(form, NAMES)).encode(encoding))
    assert named_edges(graph) == {frozenset((NAMES[u], NAMES[v])) for u, v in EDGES}


def test_names_may_hold_spaces_and_quoted_commas(tmp_path):
    graph = read(tmp_path, 'New York,"Paris, Texas"\n"Paris, Texas", Rome\n')
    assert graph.names == ["New York", "Paris, Texas", "Rome"] and len(graph.edges) == 2


def test_a_name_is_the_same_however_its_accents_are_stored(tmp_path):
    content = (
        "Zoë,Léa\nZoë,a;b\nZoe\u0308,c\td\n".encode() + "Zoë,".encode() + "Léa\n".encode("latin-1")
    )
    assert read(tmp_path, content).names == ["Léa", "Zoë", "a;b", "c\td"]


def test_isolated_vertices_are_kept(tmp_path):
    assert len(read(tmp_path, CLEAN.replace("edge 10", "edge 12")).names) == 12
    assert read(tmp_path, "p edge 3 0\n").edges.shape == (0, 2)


@pytest.mark.parametrize(
    ("content", "message", "edges"),
    [
        (CLEAN + "e 4 4\n", "self-loops are dropped .* vertex 4", 10),
        (CLEAN.replace(" 10 10", " 10 15"), "10 edge lines, and its header promises 15", 10),
        ("who,whom\n" + listed("{},{}\n", NAMES), "line 1 .* read as an edge", 11),
    ],
)
def test_doubtful_files_are_read_with_a_warning(content, message, edges, tmp_path):
    with pytest.warns(InputWarning, match=message):
        assert len(read(tmp_path, content).edges) == edges


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("# nothing\n\n", "is empty"),
        ("c nothing but a comment\nc\n", "is empty"),
        ("source,target\n", "is empty"),
        (CLEAN + "e 1 11\n", "line 13 .*vertex 11 is out of range: they run from 1 to 10"),
        (CLEAN + "e 0 1\n", "line 13 .*vertex 0 is out of range"),
        (CLEAN + "e 1\n", r"line 13 \('e 1'\)"),
        (CLEAN + "e 1 2 e 3 4\n", "line 13"),
        (CLEAN + "e 1 x\n", "line 13 .*'x' is not a whole number"),
        (CLEAN + "3 4\n", "line 13 .*cannot start with '3'"),
        (CLEAN + "p edge 10 10\n", "line 13 .*one header"),
        ("p edge ten 10\n", "line 1 .*'ten'"),
        ("p edge 10\n", "line 1 .*VERTICES EDGES"),
        ("p edge -3 0\n", "line 1 .*1 vertex or more"),
        ("p edge 99999999999 1\ne 1 2\n", "line 1: 99999999999 vertices .* limit of 5,000,000"),
        ("p edge 9 99999999999\n", "line 1: 99999999999 edges .* limit of 50,000,000"),
        (listed("{} {}\n") + "7\n", "line 11 .*two vertices"),
        (listed("{},{}\n") + "7,x\n", "line 11 .*'x'"),
        (listed("{},{}\n") + "7,2.5\n", "line 11 .*'2.5'"),
        (listed("{} {}\n") + "-1 2\n", "line 11 .*'-1'"),
        (listed("{},{}\n") + "#N/A,2\n", "line 11 .*'#N/A'"),
        (listed("{};{}\n") + "1.000;2\n", "line 11 .*'1.000'"),
        ("1 2 3 4 5\n2 3\n", "line 1 .*two vertices and perhaps a weight"),
        ("New York Boston\n", "line 1 .*put commas"),
    ],
)
def test_a_bad_file_is_refused_with_its_line_and_value(content, message, tmp_path):
    with pytest.raises(InputError, match=f"graph,? {message}"):
        read(tmp_path, content)


def test_a_missing_file_or_a_folder_is_refused(tmp_path):
    for path in tmp_path / "absent.col", tmp_path:
        with pytest.raises(InputError, match=f"{path.name} cannot be read"):
            read_graph(str(path))
