import re
import shlex
from pathlib import Path

import pytest
from support import job

from memopt.experiment.catalogue import GROUPS, choices

ROOT = Path(__file__).parents[1]
PAGES = {path: path.read_text("utf-8") for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")]}
TEXT = "".join(PAGES.values())


@pytest.mark.parametrize("example", re.findall(r"```python\n(.*?)```", TEXT, re.DOTALL))
def test_python_examples_run_and_assert_something(example):
    assert "assert" in example
    exec(example)


@pytest.mark.parametrize("line", re.findall(r"python -m memopt ([^`\n]*)", TEXT))
def test_commands_compose(line, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in "graph.col", "graph.clq":
        Path(name).write_text("p edge 2 1\ne 1 2\n")
    words = [
        word for word in shlex.split(line, comments=True) if re.match(r"(?!hydra|resume)\S+=", word)
    ]
    words = [word if "[" in word else word.split(",")[0] for word in words]
    assert job(*words).problems


def test_every_choice_is_documented_and_every_link_leads_somewhere():
    manual = "".join(text for path, text in PAGES.items() if path.name != "combinations.md")
    assert [c for group in GROUPS for c in choices(group) if f"`{c}`" not in manual] == []
    for path, text in PAGES.items():
        for link in re.findall(r"\]\(([^)#]+)", text):
            assert (path.parent / link).exists(), f"{path.name}: {link}"
