import numpy as np
import pytest
from support import job

from memopt.core import InputError
from memopt.problems import basins, packing

CLEAN = "2 3 4\n0 1 10\n1 0 5\n2 2 7\n3 4 1000\n"


def test_the_generator_follows_its_ratio_and_its_seed():
    boards = [
        packing.instances(m=300, ratio=0.1, instance_seed=s)[0].objective.board for s in (0, 0, 1)
    ]
    scores = boards[0].scores[np.triu_indices(301, 1)]
    assert (scores > 0).mean() == pytest.approx(1 - 0.9**2, abs=0.01)
    assert scores.mean() == pytest.approx(2 * 0.1 * 500_000, rel=0.05)
    assert [np.array_equal(boards[0].scores, b.scores) for b in boards[1:]] == [True, False]


def read(folder, content):
    (folder / "instance").write_bytes(content if isinstance(content, bytes) else content.encode())
    return packing.instances(str(folder / "instance"))[0]


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.replace(" ", ",").replace("\n", "\r\n").encode("utf-8-sig"),
        CLEAN.replace(" ", "; ").replace("1000", "1.0E+03"),
        CLEAN.replace(" ", "\t").encode("utf-16"),
        "# X Y M\n" + CLEAN.replace("7\n", "7 #same value\n\n% more\n") + "0 1 10",
    ],
)
def test_an_instance_file_is_read_however_it_was_saved(content, tmp_path):
    problem = read(tmp_path, content)
    assert [problem.identity[key] for key in "xym"] == [2, 3, 4]
    assert problem.objective.evaluate(np.array([0, 1, 2, 0, 2, 2])) == 10 + 5 + 7
    assert problem.objective.evaluate(np.array([4, 0, 0, 0, 3, 0])) == 1000


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("2 3\n", "line 1 .*should be: X Y M"),
        ("2 3 99999999\n", "line 1 .*M = 99999999 .* from 0 to 3000"),
        ("0 3 4\n", "line 1 .*X = 0"),
        (CLEAN + "5 1 2\n", "line 6 .*a = 5 .* from 0 to 4"),
        (CLEAN + "1 0 6\n", r"line 6 .*line 3 gives \(1, 0\) the score 5"),
        (CLEAN + "1 2\n", "line 6 .*2 values"),
        (CLEAN + "1;2;2,5\n", "line 6 .*4 values"),
        (CLEAN + "1 2 -3\n", "line 6 .*v = -3"),
        (CLEAN + "1 2 2.5\n", "line 6 .*v = 2.5"),
    ],
)
def test_a_bad_instance_file_is_refused_with_its_line(content, message, tmp_path):
    with pytest.raises(InputError, match=f"instance,? {message}"):
        read(tmp_path, content)


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ("problem.m=100000", "problem.m=100000 .* from 0 to 3000"),
        ("problem.x=0", "problem.x=0 .* from 1 to 200"),
        ("diversity.ri=1.5", "diversity.ri=1.5 .* from 0 to 1"),
        ("diversity.ri=-0.1", "diversity.ri=-0.1 .* from 0 to 1"),
        ("budget.target=1e9", "no finite budget"),
        ("replacement=worst diversity.ri=0.2", "diversity.ri=0.2 would have no effect"),
        (
            "diversity._target_=memopt.selection.Random",
            "does not fit.*fit: .*falling_threshold",
        ),
        ("scheme.amplitude=49", "at most .* 48"),
        ("mutation.min_rate=0.5", "above mutation.max_rate"),
    ],
)
def test_bad_settings_are_refused(overrides, message):
    with pytest.raises(InputError, match=f"(?s){message}"):
        job("algo=multi_dynamic", *overrides.split())


def test_the_basins_are_those_of_equation_1():
    (problem,) = basins.instances()
    values = [problem.objective.evaluate(np.array([x])) for x in (0.0, 2.25, 2.75, 40.0)]
    assert values == pytest.approx([0, 0.2725, 0.2775, 0.4])
    assert problem.gauges(np.array([[0.4], [0.6], [1.4], [39.9]])) == {"basins": 3}


def test_a_generators_key_beside_a_file_is_refused(tmp_path):
    read(tmp_path, CLEAN)
    with pytest.raises(InputError, match=r"problem\.m=9 would have no effect"):
        job("algo=multi", f"problem.path='{tmp_path / 'instance'}'", "problem.m=9")
