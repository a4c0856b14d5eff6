"""Jobs between which a user's code was edited."""

import sys
from importlib import import_module

import pytest
from analysis.studies import run, write

from memopt.analysis.study import load
from memopt.experiment import own_code

FILES = {
    "edited_op.py": '''
import numpy as np
import edited_tools
from edited_rates import RATE

WEIGHTS = {"a": 1}
WEIGHTS["b"] = 2
UNUSED = 5

def blend(a):
    return a * RATE * WEIGHTS["b"] + edited_tools.shift()

class Other:
    size = 3

class X:
    """Its docstring."""
    def cross(self, a):
        return np.abs(blend(a))  # A comment.
''',
    "edited_rates.py": "RATE = 0.5\nSPARE = 6\n",
    "edited_tools.py": "def shift():\n    return 7\n",
}


@pytest.mark.parametrize(
    ("old", "new", "matters"),
    [
        ("np.abs", "np.sin", True),
        ("a * RATE", "a / RATE", True),
        ("0.5", "0.6", True),
        ("] = 2", "] = 4", True),
        ("return 7", "return 8", True),
        ("A comment.", "Another.\n\n", False),
        ("Its docstring", "Words", False),
        ("size = 3", "size = 4", False),
        ("UNUSED = 5", "UNUSED = 0", False),
        ("SPARE = 6", "SPARE = 0", False),
    ],
)
def test_a_digest_follows_all_that_an_operator_names(old, new, matters, tmp_path, monkeypatch):
    def digest(folder, replacement):
        folder.mkdir()
        for name, text in FILES.items():
            (folder / name).write_text(text.replace(old, replacement))
        monkeypatch.syspath_prepend(folder)
        import_module("edited_op")
        own_code._statements.cache_clear()
        config = {"crossover": {"_target_": "edited_op.X"}, "scheme": {"_target_": "memopt.A"}}
        (found,) = own_code.code_digests(config).values()
        for name in FILES:
            del sys.modules[name.removesuffix(".py")]
        return found

    assert (digest(tmp_path / "a", old) != digest(tmp_path / "b", new)) == matters


def test_versions_of_an_operator_are_variants_and_the_report_says_why(tmp_path):
    for seed, digest in enumerate(["aaaaaaaa", "bbbbbbbb", "aaaaaaaa"]):
        write(tmp_path / str(seed), [run("sma", seed, 1)], config={}, code={"problem.X": digest})
    study = load([tmp_path])
    runs = {name: list(cell.runs) for name, cell in study.instances[0].cells.items()}
    assert runs == {"version=aaaaaa": [0, 2], "version=bbbbbb": [1]}
    (warning,) = study.warnings
    assert warning.startswith("problem.X was edited")
    assert f"bbbbbb in {tmp_path / '1'}" in warning
    assert load([tmp_path / "0", tmp_path / "2"]).warnings == []


def test_an_edited_objective_gets_a_warning(tmp_path):
    for seed in range(2):
        runs = [run("sma", seed, 1)]
        write(tmp_path / str(seed), runs, instances=[runs[0]["problem"]], digests=[str(seed)])
    assert "function, file or bounds differ" in load([tmp_path]).warnings[0]
