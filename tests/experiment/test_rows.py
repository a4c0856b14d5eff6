import shlex
from pathlib import Path

import pytest
from support import job

from memopt.experiment.tracking import rows


def saved_job(*words, **fields):
    made = job(*words)
    instances = [problem.identity for problem in made.problems]
    about = {"id": "abcdef", "sweep": None, "swept": {}, "launch": {"cwd": "/a b", "flags": []}}
    about |= {"overrides": list(words), "choices": made.choices, "config": made.config}
    return about | {"instances": instances} | fields


@pytest.mark.parametrize(
    "words",
    [
        "problem=cec2013",
        "problem=cec2005 problem.function=[3,1]",
        "problem=classic",
        "problem=isda2009",
        "problem=cec2022 problem.dim=20",
        "problem=bbob problem.function=[1,2] problem.instance=[3,4] problem.dim=2",
        "algo=sma problem=pbo problem.function=1 problem.instance=[1,2]",
    ],
)
def test_an_instance_has_a_name_of_its_own_and_a_command_for_it_alone(words):
    saved = saved_job(*words.split())
    instances = saved["instances"]
    assert len({rows.name_of_instance(saved, identity) for identity in instances}) == len(instances)
    command = shlex.split(rows.command_of_job(Path(), saved, instances[-1]))
    assert command[:3] == ["cd", "/a b", "&&"]
    assert [problem.identity for problem in job(*command[6:]).problems] == instances[-1:]


def test_a_name_begins_with_what_was_overridden():
    names = [
        rows.name_of_job(saved_job("+algo=rma_archive", "problem=cec2013", *words))
        for words in ((), ("crossover=pbx", "workers=2"), ("niching.nd=4", "runs=3"))
    ]
    assert names == [
        f"{own}rma_archive cec2013 #abcd" for own in ("", "crossover=pbx ", "nd=4 runs=3 ")
    ]


def test_a_job_of_an_earlier_release_is_run_from_its_saved_config(tmp_path):
    saved = saved_job("problem=cec2013")
    del saved["launch"]
    assert rows.command_of_job(tmp_path, saved) == ""  # As of a call from Python.
    (tmp_path / ".hydra").mkdir()
    words = shlex.split(rows.command_of_job(tmp_path, saved, saved["instances"][6]))[3:]
    assert words == [
        f"--config-path={tmp_path}/.hydra",
        "--config-name=config",
        "problem.function=7",
    ]
