"""One graph, a triangle with a tail, as each format and each kind of table has it."""

import bz2
import gzip
import io
import json
import lzma
import os
import pickle
import re
import tarfile
import threading
import warnings
import zipfile

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest
import yaml
from scipy import sparse

from memopt.core import InputError, InputWarning
from memopt.graph_files.files import read_graph
from memopt.graph_files.objects import as_graph
from memopt.problems.graphs import graph_of_job

PAIRS = [(0, 1), (0, 2), (1, 2), (2, 3), (3, 4)]
NAMES = ["Ada", "Ben", "Cleo", "Dev", "Eve"]
FROM_0, FROM_1, TENS = range(5), range(1, 6), range(10, 60, 10)
MATRIX = nx.to_numpy_array(nx.Graph(PAIRS), dtype=int)
DIMACS = "p edge 5 5\n" + "".join(f"e {u + 1} {v + 1}\n" for u, v in PAIRS)


def rows(form, names=NAMES):
    """{0} and {1} are an edge's ends, {2} its place from 0, and {3} its place from 1."""
    return "".join(
        form.format(names[u], names[v], i, i + 1) + "\n" for i, (u, v) in enumerate(PAIRS)
    )


def matrix(delimiter=",", zero="0", one="1", labels=None, values=MATRIX):
    lines = [[(zero, one)[value] for value in row] for row in values]
    lines = [[str(labels[i]), *row] if labels else row for i, row in enumerate(lines)]
    return "".join(delimiter.join(row) + "\n" for row in lines)


def lists(form, delimiter, names=NAMES):
    neighbours = [delimiter.join(str(names[v]) for v in np.flatnonzero(row)) for row in MATRIX]
    return "".join(form.format(*pair) + "\n" for pair in zip(names, neighbours, strict=True))


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for name, table in sheets.items():
        sheet = book.create_sheet(name)
        for row in table:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def tarred(members, mode):
    file = io.BytesIO()
    with tarfile.open(fileobj=file, mode=mode) as archive:
        for name, content in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content.encode()))
    return file.getvalue()


def read(folder, content, name="graph", **options):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_graph(str(folder / name), **options)


def edges_of(graph):
    return {frozenset((graph.names[u], graph.names[v])) for u, v in graph.edges}


def assert_is_ours(graph, names):
    assert sorted(graph.names, key=str) == sorted(names, key=str)
    assert edges_of(graph) == {frozenset((names[u], names[v])) for u, v in PAIRS}


def named(*names):
    return "source,target\n" + rows("{},{}", names), names


ONE_BASED = rows("{} {}", FROM_1)
BANNER = "%%MatrixMarket matrix coordinate pattern symmetric\n"
PAJEK = "*Vertices 5\n" + "".join(f'{i} "{n}" 0.1 0.2\n' for i, n in enumerate(NAMES, 1))
GML_NODES = "".join(f'node [ id {i} label "{name}" ]\n' for i, name in enumerate(NAMES))
GML_EDGES = rows("edge [ source {} target {} ]", FROM_0)
XML_NODES = "".join(f'<node id="{name}"/>' for name in NAMES)
XML_EDGES = rows('<edge source="{}" target="{}"/>')
GRAPHML = f"<graphml><graph>{XML_NODES}{XML_EDGES}</graph></graphml>"
LINKS = [{"source": NAMES[u], "target": NAMES[v]} for u, v in PAIRS]
SHEET = [["Source", "Target"], *([NAMES[u], NAMES[v]] for u, v in PAIRS)]
HEADINGS = ",".join(NAMES) + "\n"
SQUARE = pd.DataFrame(MATRIX, NAMES, NAMES)
WITH_TOTALS = pd.concat([SQUARE, SQUARE.sum().to_frame("All").T]).assign(
    All=lambda t: t.sum(axis=1)
)
# The content, and the names of the vertices. A key with a dot in it is also the file's name.
FORMS = {
    "binary DIMACS": (b"15\nc x\np edge 5 5\n\x00\x80\xc0\x20\x10", FROM_1),
    "DIMACS arcs": ("p sp 5 5\n" + rows("a {} {} 7", FROM_1), FROM_1),
    "PACE": ("c x\np td 6 5\n" + ONE_BASED, range(1, 7)),
    "Matrix Market": (BANNER + "% x\n6 6 5\n" + ONE_BASED, range(1, 7)),
    "Matrix Market, one %": (BANNER[1:] + "5 5 5\n" + rows("{} {} 0.5", FROM_1), FROM_1),
    "Matrix Market, no banner": ("6 6 5\n" + ONE_BASED, range(1, 7)),
    "METIS": ("% x\n6 5\n" + lists("{1}", " ", FROM_1) + "\n", range(1, 7)),
    "METIS, weights": ("5 5 011\n" + lists("9 {1} 4", " 4 ", FROM_1), FROM_1),
    "edges.graph": (ONE_BASED, FROM_1),
    "counts.graph": ("6 5\n" + rows("{} {} 1", FROM_1), range(1, 7)),
    "Pajek": (f"% x\n*Network g\n{PAJEK}*Arcs\n1 2 1\n*Edges\n{ONE_BASED}", NAMES),
    "Pajek lists": ("*vertices 6\n*edgeslist\n" + lists("{} {}", " ", FROM_1), range(1, 7)),
    "Pajek matrix": (f"{PAJEK}*Matrix\n{matrix(' ')}*Partition x\n*Vertices 5\n1\n", NAMES),
    "Pajek, equal labels": (PAJEK.replace("Ben", "Ada") + "*Edges\n" + ONE_BASED, FROM_1),
    "GML": (f'Creator "x"\ngraph\n[\ndirected 0\n{GML_NODES}{GML_EDGES * 2}]\n', NAMES),
    "GML, odd values": (f'graph [ x NaN y 1e-05 z "é\n#" {GML_NODES}{GML_EDGES}]', NAMES),
    "GML, equal labels": (f"graph [ {GML_NODES.replace('Ben', 'Ada')}{GML_EDGES}]", FROM_0),
    "GraphML": (f'<!DOCTYPE graphml SYSTEM "absent.dtd">{GRAPHML}'.encode("utf-16"), NAMES),
    "GraphML, nested": (
        GRAPHML.replace('"Ada"/>', '"Ada"><data><node id="x"/></data><graph>', 1).replace(
            '"Cleo"/>', '"Cleo"/></graph></node>', 1
        ),
        NAMES,
    ),
    "D3": (json.dumps({"nodes": [{"id": name} for name in NAMES], "links": LINKS}), NAMES),
    "D3, by position": (
        json.dumps(
            {
                "nodes": [{"name": name} for name in NAMES],
                "links": [{"source": u, "target": v} for u, v in PAIRS],
            }
        ),
        NAMES,
    ),
    "Cytoscape JSON": (json.dumps(nx.cytoscape_data(nx.Graph(SHEET[1:]))), NAMES),
    "JSON records": (json.dumps(LINKS), NAMES),
    "JSON pairs": (json.dumps(PAIRS), FROM_0),
    "JSON matrix": (json.dumps(MATRIX.tolist()), FROM_0),
    "JSON lists": (json.dumps(nx.to_dict_of_lists(nx.Graph(PAIRS))), FROM_0),
    "KONECT": ("% asym positive\n% 5 6 6\n" + rows("{} {}\t1 1234", FROM_1), range(1, 7)),
    "network.sif": ("Ada pp Ben Cleo\nBen pd Cleo\nCleo pp Dev\nDev pp Eve\nEve\n", NAMES),
    "workbook": (workbook(notes=[["x"]], nodes=[["Id", "Label"], [1, "a"]], all=SHEET), NAMES),
    "workbook, offset": (workbook(s=[["Title"], [], *([None, *row] for row in SHEET)]), NAMES),
    "workbook matrix": (workbook(s=MATRIX.tolist()), FROM_0),
    "bzip2": (bz2.compress(DIMACS.encode()), FROM_1),
    "xz": (lzma.compress(GRAPHML.encode()), NAMES),
    "zip": (zipped({"a/g.col": DIMACS, "__MACOSX/._g.col": "x", "readme.html": "x"}), FROM_1),
    "tar.bz2": (tarred({"README.g": "x", "meta.g": "x", "out.g": DIMACS}, "w:bz2"), FROM_1),
    "gzipped workbook": (gzip.compress(workbook(s=SHEET)), NAMES),
    "matrix": (matrix(), FROM_0),
    "matrix, floats": (matrix(" ", "0.000e+00", "2.500e+00"), FROM_0),
    "matrix, decimal commas": (matrix(";", "0", "0,5"), FROM_0),
    "matrix, digits": (matrix(""), FROM_0),
    "matrix, count": ("5\n" + matrix("\t"), FROM_0),
    "matrix, no edge is inf": (matrix(" ", "inf", "7"), FROM_0),
    "matrix, NaN on the diagonal": (
        "nan 4 7 0 0\n4 nan 3 0 0\n7 3 nan 5 0\n0 0 5 nan 2\n0 0 0 2 nan\n",
        FROM_0,
    ),
    "matrix, in Markdown": ("```csv\n" + matrix(one="7") + "```\n", FROM_0),
    "matrix, triangle": (matrix(values=np.triu(MATRIX)), FROM_0),
    "matrix, labels": ("," + HEADINGS + matrix(labels=NAMES), NAMES),
    "matrix, title and corner": ("Who knows whom\nwho," + HEADINGS + matrix(labels=NAMES), NAMES),
    "matrix, blanks": ("," + HEADINGS + matrix(zero="", one="x", labels=NAMES), NAMES),
    "matrix, tabs and blanks": (
        ("," + HEADINGS + matrix(zero="", labels=NAMES)).replace(",", "\t"),
        NAMES,
    ),
    "matrix, headings": (HEADINGS + matrix(zero="False", one="True"), NAMES),
    "matrix, numbers as headings": ("0,1,2,3,4\n" + matrix(), FROM_0),
    "matrix, row labels": (matrix(labels=NAMES), NAMES),
    "matrix, 0 in the corner": ("0,1,2,3,4,5\n" + matrix(labels=FROM_1), FROM_1),
    "matrix, from R": ("V1 V2 V3 V4 V5\n" + matrix(" ", labels=FROM_1), FROM_1),
    "matrix, columns reversed": (
        ",Eve,Dev,Cleo,Ben,Ada\n" + matrix(labels=NAMES, values=MATRIX[:, ::-1]),
        NAMES,
    ),
    "lists": (lists("{},{}", ","), NAMES),
    "lists, numbers": (lists("{} {}", " ", FROM_1) + "6\n", range(1, 7)),
    "lists, each edge once": ("0 1 2\n1 2\n2 3\n3 4\n4\n", FROM_0),
    "lists, leaves left out": ("Ada,Ben,Cleo\nBen,Cleo\nCleo,Dev\nDev,Eve\n", NAMES),
    "lists, padded": ("Ada,Ben,Cleo,\nBen,Cleo,,\nCleo,Ada,Ben,Dev\nDev,Eve,,\nEve,,,\n", NAMES),
    "lists, colon": (lists("{}: {}", ", "), NAMES),
    "lists, colon and spaces": (lists("{}:{}", " ", FROM_0) + "5:\n", range(6)),
    "lists, colon and a long name": (
        lists("{}: {}", ", ", [*NAMES[:4], "Ada Lee"]).removesuffix("Ada Lee: Dev\n"),
        [*NAMES[:4], "Ada Lee"],
    ),
    "lists, arrow": (lists("{} -> [{}]", ", "), NAMES),
    "lists, in one cell": (lists("{}\t{}", ",", FROM_1), FROM_1),
    "lists, header": ("name,neighbours\n" + lists('{},"{}"', "; "), NAMES),
    "lists, below counts": ("5 5\n" + lists("{}: {}", " ", FROM_1), FROM_1),
    "lists, below a count": ("5\n" + lists("{} {}", " ", FROM_0), FROM_0),
    "arrows": (rows("{} -> {}"), NAMES),
    "counts": ("5 5\n" + ONE_BASED, FROM_1),
    "counts, weights": ("7 5\n" + rows("{} {} 3", FROM_0), range(7)),
    "counts, two lines": ("6\n5\n" + rows("{},{}", FROM_0), range(6)),
    "counts, vertices only": ("6\n" + ONE_BASED, range(1, 7)),
    "counts, names": ("5 5\n" + rows("{} {}"), NAMES),
    "ends last": ("Start,End,Target,Source\n" + rows("200{2},201{2},{0},{1}"), NAMES),
    "ends apart": ("src_id,src_name,kind,dst_id,dst_name\n" + rows("{0},x,y,{1},z", TENS), TENS),
    "ends in camel case": ("#\tFromNodeId\tToNodeId\n" + rows("{2}\t{0}\t{1}", TENS), TENS),
    "ends in a comment": ("# id, source, target\n" + rows("{2},{0},{1}", TENS), TENS),
    "ends by a stem": ("year,team_1,team_2\n" + rows("1999,{},{}"), NAMES),
    "ends before dates": ("who,whom,from,to\n" + rows("{0},{1},2020-01-0{3},2021-01-0{3}"), NAMES),
    "ends after an id": ("id,person,friend\n" + rows("{3},{0},{1}"), NAMES),
    "ends with exponents": ("edge_id,city_a,city_b\n" + rows("{3},{0:.1E},{1}", TENS), TENS),
    "ends after a weight": ("weight,person,friend\n" + rows("3,{0},{1}", FROM_1), FROM_1),
    "ends with spaces": ("from to kind note\n" + rows("{} {} x y"), NAMES),
    "ends with bars": ("from|to\n" + rows("{}|{}"), NAMES),
    "semicolons in a note": ("source,target,note\n" + rows("{},{},a;b;c"), NAMES),
    "line breaks in a note": ("source,target,note\n" + rows('{},{},"a,\n\n# b, ""c"""'), NAMES),
    "times": (rows("{0} {1} 1 160000000{2}", FROM_1), FROM_1),
    "attributes": (rows("{} {} {{'weight': 1, 'kind': 'a'}}"), NAMES),
    "common headings": ("Student,Friend\n" + rows("{},{}"), NAMES),
    "header twice": (("source,target\n" + rows("{},{}")) * 2, NAMES),
    "pandas, tabs": ("\tleft\tright\n" + rows("{2}\t{0}\t{1}", FROM_0), FROM_0),
    "pandas, no names": ("0,1\n" + rows("{},{}"), NAMES),
    "pandas, no header": (rows("{2},{0},{1}"), NAMES),
    "pandas, twice": ("Unnamed: 0,a,b\n" + rows("{2},{0},{1}", FROM_0), FROM_0),
    "R": ('"from" "to"\n' + rows('"{3}" {0} {1}', FROM_1), FROM_1),
    "R, no quotes": ("V1\tV2\n" + rows("{3}\t{0}\t{1}"), NAMES),
    "weights with no heading": ("from to\n" + rows("{} {} 0.5", FROM_1), FROM_1),
    "aligned by tabs": (rows("{}\t{}").replace("\tCleo", "\t\tCleo"), NAMES),
    "remarks": (rows("{},{}  # seen, twice"), NAMES),
    "names like headings": named("v1", "v2", "Start", "i", "target"),
    "names with #": named("#a", "# b", "Room # 1", "Room # 2", "#"),
    "names with %": named("%a", "10 %", "10 % fat", "% b", "5%"),
    "names with zeros": named("01", "1", "001", "2", "02"),
    "names of many digits": named("1" * 10_000, "1" * 10_000 + "x", "a", "b", "c"),
    "names with colons": (rows("{},{}", [f"id: {n}" for n in NAMES]), [f"id: {n}" for n in NAMES]),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_graph_without_a_warning(form, tmp_path):
    content, names = FORMS[form]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert_is_ours(read(tmp_path, content, form if "." in form else "graph"), names)


def test_the_sides_of_a_bipartite_konect_file_are_kept_apart(tmp_path):
    graph = read(tmp_path, "% bip unweighted\n% 3 2 3\n1 1\n1 2\n2 1\n")
    assert graph.names == ["L1", "L2", "R1", "R2", "R3"]
    assert graph.edges.tolist() == [[0, 2], [0, 3], [1, 2]]


def test_nan_in_the_corner_does_not_make_labels_of_distinct_weights(tmp_path):
    graph = read(tmp_path, "nan,4,7,9\n4,nan,3,8\n7,3,nan,5\n9,8,5,nan\n")
    assert edges_of(graph) == {*map(frozenset, nx.complete_graph(4).edges)}


@pytest.mark.parametrize(
    "lists", ["Ann: Bob, Cy\nBob: Ann\nCy: Ann", "Ann,Bob,Cy\nBob,Ann\nCy,Ann"]
)
def test_a_title_above_adjacency_lists_is_no_vertex_without_a_warning(lists, tmp_path):
    with pytest.warns(InputWarning, match="line 1 .*If it is a title"):
        assert "My friends" in read(tmp_path, f"My friends\n{lists}").names
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert read(tmp_path, f"# My friends\n{lists}").names == ["Ann", "Bob", "Cy"]
        assert read(tmp_path, f"Di\n{lists}").names == ["Ann", "Bob", "Cy", "Di"]


def test_a_job_says_what_it_read(tmp_path, caplog):
    (tmp_path / "table").write_text("id,from,to\n" + rows("{2},{0},{1}") + "5,Eve,Ada\n")
    with caplog.at_level("INFO", "memopt"):
        graph_of_job(str(tmp_path / "table"), None, None)
    assert "an edge table, columns 'from' and 'to': 5 vertices, 6 edges." in caplog.text


def test_a_pipe_is_read(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    writer = threading.Thread(target=(tmp_path / "pipe").write_text, args=[DIMACS])
    writer.start()
    assert_is_ours(read_graph(str(tmp_path / "pipe")), FROM_1)
    writer.join()


@pytest.mark.parametrize(
    ("content", "sizes"),
    [
        ("3 2\n1 2\n1 3\n", [(3, 3), (3, 2)]),  # A triangle, or counts.
        ("5 5\n2 5\n1 3\n2 4\n3 5\n4 1\n", [(5, 5), (5, 5)]),  # METIS, or counts.
        ("0 4 5\n6 0 3\n1 2 0\n", [(3, 3), (5, 3)]),  # A matrix, or weighted edges.
        ("1 2 3\n2 4\n3 4\n4 5\n", [(5, 5), (5, 4)]),  # A neighbour, or a weight.
        ("0,5,6\n1,6,7\n2,5,7\n", [(5, 3), (3, 3)]),  # An index, or a vertex.
        (rows("{},knows,{}"), [(5, 4), (5, 5)]),
        ("who,whom\n" + rows("{},{}"), [(5, 5), (7, 6)]),
        ("90 500\n" + "".join(f"{v} {v + 1}\n" for v in range(89)), [(92, 90), (90, 89)]),
    ],
)
def test_two_readings_are_refused_and_each_option_gives_its_own(content, sizes, tmp_path):
    with pytest.raises(InputError, match="ambiguous") as refusal:
        read(tmp_path, content)
    offers = re.findall(
        r"(\d+) vertices and (\d+) edges: give problem.(\w+)=(.*)", str(refusal.value)
    )
    assert [(int(n), int(m)) for n, m, _, _ in offers] == sizes
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        graphs = [read(tmp_path, content, **{key: yaml.safe_load(v)}) for _, _, key, v in offers]
    assert [(len(graph.names), len(graph.edges)) for graph in graphs] == sizes
    assert edges_of(graphs[0]) != edges_of(graphs[1])


@pytest.mark.parametrize(
    ("content", "names", "message"),
    [
        ("6 5\n" + rows("{} {}", FROM_0), range(6), "read as the numbers of vertices and edges"),
        (*named("11", "12", "13", "14", "14A"), "line 6 .*all vertices are read as names"),
        (rows("{},{}") + "#Ada,Eve\n", NAMES, "line 6 .*read as a comment"),
        (BANNER + "5 5 6\n" + rows("{} {} 1", FROM_1) + "1 5 0\n", FROM_1, "1 entries are 0"),
        (",10,20,30,40,50\n" + matrix(zero="", one="7", labels=TENS), TENS, "read as labels"),
        (rows('{},{},"x').replace('"x', "x", 4), NAMES, "line 5 .*quote is not closed"),
    ],
)
def test_a_likely_reading_comes_with_a_warning(content, names, message, tmp_path):
    with pytest.warns(InputWarning, match=message):
        assert_is_ours(read(tmp_path, content), names)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("strict graph G {\n a -- b\n}\n", "is Graphviz DOT"),
        ('<?xml version="1.0"?>\n<gexf><graph/></gexf>', "is GEXF"),
        ("<!DOCTYPE html>\n<html></html>", "is a web page"),
        ('<?xml version="1.0"?><svg/>', "XML with the root 'svg'"),
        (nx.to_graph6_bytes(nx.petersen_graph(), header=False), "is graph6"),
        ("NAME: x\nTYPE: TSP\nDIMENSION: 3\n", "is TSPLIB"),
        ("dl n=3\nformat=edgelist1\ndata:\n1 2\n", "is UCINET DL"),
        ("p cnf 3 1\n1 -2 0\n", "DIMACS CNF"),
        (pickle.dumps(PAIRS), "is a Python pickle"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", r"old Excel file \(.xls\)"),
        (b"\x28\xb5\x2f\xfd\x00", "Zstandard"),
        (zipped({"mimetype": "x"}), "OpenDocument"),
        (bytes(range(1, 256)), "not a text file"),
        (zipped({"a.col": DIMACS, "b.col": DIMACS}), "archive of 2 files .*a.col.*b.col"),
        (gzip.compress(DIMACS.encode())[:-6], "damaged, cut off"),
        (b"15\nc x\np edge 5 5\n\x00\x80\xc0", "cut off.* row 4"),
        (b"15\nc x\np edge 5 5\n\x00\x80\xc0\x20\x00", "4 edges, and its header promises 5"),
        ("p td 5 6\n" + ONE_BASED, "5 edge lines, and its header promises 6"),
        (BANNER + "5 5 6\n" + ONE_BASED, "5 entries, .* promises 6"),
        (BANNER + "5 6 5\n" + ONE_BASED, "not square"),
        (BANNER + "4 4 5\n" + ONE_BASED, "entry 5: .*out of bounds"),
        (BANNER + "5 5 6\n" + ONE_BASED + "1 2.5\n", "line 8"),
        ("5 5\n2 3\n1 3\n1 2 4\n3 5\n", "METIS .* Is it cut off"),
        (PAJEK, "cut off"),
        (PAJEK + "*Edges\n1 6\n", "line 8 .*vertex 6 is out of range"),
        (f"graph [ {GML_NODES} edge [ source 0 target 9 ] ]", "not valid GML"),
        (GRAPHML.replace('"Eve"', '"Fay"', 1), "'Eve', which is no node"),
        (GRAPHML[:-5], "not valid XML"),
        (f'<!DOCTYPE g [<!ENTITY a "b">]>{GRAPHML}', "declares an XML entity"),
        (f'<!DOCTYPE g [<!ENTITY a SYSTEM "other">]>{GRAPHML}', "declares an XML entity"),
        ('<!DOCTYPE g SYSTEM "other">' + GRAPHML.replace("Ada", "&a;"), "uses an XML entity"),
        (
            zipped(
                {"[Content_Types].xml": "", "xl/workbook.xml": '<!DOCTYPE g [<!ENTITY a "b">]><g/>'}
            ),
            "XML entity",
        ),
        (workbook(a=SHEET, b=SHEET), "sheets .*'a', 'b'"),
        (workbook(a=[*SHEET, ["=A2", "Eve"]]), "'=A2' has no saved value"),
        ('{"name": "x", "size": [1, 2]}', "JSON, but no graph"),
        ('{"nodes": [{"id": "a"}], "links": [{"source": "a", "target": "b"}]}', "'b', which is no"),
        ('{"a": ' + "[" * 100_000, "nested too deeply"),
        (matrix()[:-10], "4 rows of 5 values"),
        (matrix(values=np.c_[MATRIX, MATRIX]), "matrix"),
        (",a,b,c\nx,0,1,1\ny,1,0,0\nz,0,1,0\n", "same labels for rows and columns"),
        ("," + HEADINGS + matrix(labels=NAMES) + "Total,2,2,3,2,1\n", "no totals or remarks"),
        (matrix() + "2,2,3,2,1\n", "no totals or remarks"),
        (("," + HEADINGS + matrix(labels=NAMES)).replace("\n", ",seen\n"), "no totals or remarks"),
        (WITH_TOTALS.to_csv(), "'All', look like totals"),
        (matrix(" ", "9999", "5"), "9999 may be a weight"),
        ("4\n5\n" + ONE_BASED, "count of 4 vertices and 5 edges, but has 5 edges among 5"),
        ("Id,Label,x\n1,Ada,0.5\n2,Ben,0.7\n", "a table of vertices"),
        (rows("({}, {})"), "half a pair of brackets"),
        ("source,target\nAda,Ben\nAda,Paris, Ben\n", "line 3 .*more cells than the header"),
        ("source,target\n" + rows("{},{}", FROM_1) + "3,NA\n", "line 7 .*missing value"),
        ('source,target\nAda,"Ben\nBen,Cleo\n', "line 2 .*quote is not closed"),
    ],
    ids=lambda value: "" if len(value) > 40 or isinstance(value, bytes) else None,
)
def test_a_refusal_names_the_format_or_the_fault(content, message, tmp_path):
    with pytest.raises(InputError, match=message) as refusal:
        read(tmp_path, content, "file.graph")
    assert str(refusal.value).isprintable() and "\\x" not in str(refusal.value)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"format": "matrx"}, "Did you mean matrix"),
        ({"format": "matrix"}, "no adjacency matrix"),
        ({"format": "pajek"}, "line 1"),
        ({"columns": "source"}, "two different headings"),
        ({"columns": [1, 1]}, "two different headings"),
        ({"columns": ["source", 0]}, "one column twice"),
        ({"columns": ["source", "to"]}, "no column 'to'.*'source', 'target'"),
        ({"columns": [0, 2]}, "from 0 to 1"),
        ({"columns": [0, 1], "format": "metis"}, "no effect"),
    ],
)
def test_a_wrong_option_is_named(options, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read(tmp_path, named(*NAMES)[0], **options)


FRAME = pd.DataFrame(SHEET[1:], columns=["source", "target"])


@pytest.mark.parametrize(
    ("graph", "options", "names"),
    [
        (MATRIX, {}, FROM_0),
        (MATRIX > 0, {}, FROM_0),
        (np.where(MATRIX, 0.5, np.nan), {}, FROM_0),
        (sparse.csr_matrix(MATRIX).todense(), {}, FROM_0),
        (MATRIX.tolist(), {}, FROM_0),
        (np.c_[PAIRS, range(5)], {"format": "edges"}, FROM_0),
        (LINKS, {"columns": ("source", "target")}, NAMES),
        ([[0, 1, 2], [1, 2], [3, 2, 4], [5]], {"format": "adjacency"}, range(6)),
        (FRAME, {}, NAMES),
        (FRAME.assign(weight=1.5).reset_index().iloc[:, ::-1], {}, NAMES),
        (FRAME.set_axis(["a", "b"], axis=1).reset_index(), {}, NAMES),
        (FRAME.set_axis(["a", "b"], axis=1).assign(c=1)[[*"cab"]], {"columns": ["a", "b"]}, NAMES),
        (pd.DataFrame(PAIRS), {}, FROM_0),
        (pd.DataFrame(MATRIX), {}, FROM_0),
        (SQUARE, {}, NAMES),
        (SQUARE.iloc[::-1], {}, NAMES),
        (SQUARE.reset_index(), {}, NAMES),
        (SQUARE.reset_index(drop=True), {}, NAMES),
    ],
)
def test_arrays_and_pandas_tables_are_taken(graph, options, names):
    assert_is_ours(as_graph(graph, **options), names)


def test_two_pairs_are_edges_unless_they_can_only_be_a_matrix():
    assert as_graph(np.array([[1, 2], [2, 3]])).names == [1, 2, 3]
    assert list(as_graph(np.zeros((2, 2))).names) == [0, 1]
    assert as_graph(np.array([[0, 7], [0, 0]]), "matrix").edges.tolist() == [[0, 1]]


@pytest.mark.parametrize(
    ("graph", "options", "message"),
    [
        ([(1, 2, 5), (2, 4, 7), (1, 9, 2)], {}, "ambiguous"),
        (np.ones((4, 3)), {}, r"columns=\(0, 1\)"),
        (np.ones((4, 3)), {"format": "matrix"}, "square"),
        (FRAME.replace("Eve", None), {}, "row 4 of graph lacks a vertex"),
        (FRAME[["source"]], {}, "two or more"),
        (SQUARE.set_axis([*"vwxyz"]), {}, "different labels"),
        (WITH_TOTALS, {}, "look like totals"),
        (nx.Graph(PAIRS), {"format": "edges"}, "does not apply"),
    ],
)
def test_a_doubtful_object_is_refused(graph, options, message):
    with pytest.raises(InputError, match=message):
        as_graph(graph, **options)
