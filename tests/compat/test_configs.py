"""A release's config files and examples, as a user who copied them has them."""

import json
import sys
from pathlib import Path

import pytest
from omegaconf import OmegaConf

from memopt.compat.configs import newer_keys, second_conf
from memopt.config import catalogue
from memopt.config.catalogue import COMPONENT_GROUPS
from memopt.config.composing import compose
from memopt.config.wiring import wire
from memopt.core.search import solve

SAVED = Path(__file__).parent / "saved"
CONFS = {
    "0.1.0": json.loads((SAVED / "0.1.0/conf.json").read_text("utf-8")),
    "0.2.0": second_conf(),
}
OWN = "problem.objective=numpy.sum problem.bounds=[[0,1]]"
# What a choice, or else its group, needs beside algo=sma.
NEEDS = {
    "custom": OWN,
    "fit": OWN,
    "levenberg_marquardt": f"problem=fit {OWN}",
    "umd": "problem=packing",
    "tabucol": "problem=coloring",
    "clique_tabu": "problem=clique",
    "pair_climb": "problem=packing",
    "steepest_descent": "problem=nk",
    "falling_threshold": "algo=multi_dynamic",
    "differential": "algo=crowding_de",
    "niching": "algo=rma_archive",
    "sizing": "algo=lshade",
}
pytestmark = pytest.mark.filterwarnings("ignore::memopt.core.errors.InputWarning")


def unpack(texts, folder):
    for name, text in texts.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, "utf-8")


def job_of(folder, *words):
    return wire(*compose(*words, config_dir=folder), words)


def keys_gained(old, new):
    gained = new.keys() - old.keys() if "_target_" in old else set()
    for key, node in old.items():
        if isinstance(node, dict) and isinstance(new.get(key), dict):
            gained |= keys_gained(node, new[key])
    return gained


def test_a_users_class_need_not_take_a_key_that_a_built_in_file_has_gained():
    """If this fails, list the key in compat/configs.py."""
    gained = set()
    for name, text in second_conf().items():
        old = OmegaConf.to_container(OmegaConf.create(text))
        gained |= keys_gained(old, catalogue.read(name.removesuffix(".yaml")))
    assert "schedule" in gained
    assert gained <= newer_keys(unpack)


@pytest.mark.slow
@pytest.mark.parametrize("release", CONFS)
@pytest.mark.parametrize("group", ["algo", "problem", "finish", *COMPONENT_GROUPS])
def test_every_released_file_still_makes_a_job(release, group, tmp_path):
    texts = {n: text for n, text in CONFS[release].items() if n.startswith(f"{group}/")}
    unpack({name.replace("/", "/my_"): text for name, text in texts.items()}, tmp_path)
    real = [] if group == "algo" else ["problem=classic"]
    for name, _ in sorted(texts.items() - catalogue.texts().items()):  # The rest are today's too.
        choice = Path(name).stem
        needs = NEEDS.get(choice, NEEDS.get(group, "")).split()
        job = job_of(tmp_path, "algo=sma", *real, *needs, f"{group}=my_{choice}")
        assert job.choices[group] == f"my_{choice}"


@pytest.mark.slow
@pytest.mark.parametrize(
    "words",
    [
        "algo=rma_archive crossover=between mutation=nudge",  # These two are 0.1.0's as well.
        "algo=worst_out local_search=one_plus_one",
        "algo=rma_archive niching=nearest diversity=halving",
    ],
)
def test_the_released_examples_still_run(words, tmp_path, monkeypatch):
    unpack(json.loads((SAVED / "0.2.0/examples.json").read_text("utf-8")), tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    for name in "my_parts", "my_search":
        monkeypatch.setitem(sys.modules, name, None)  # So that it is put back afterwards.
        del sys.modules[name]
    job = job_of(tmp_path / "conf", *words.split(), "problem=tang", "budget.evaluations=3000")
    outcome = solve(job.scheme, job.problems[0], job.budget, 0)
    assert outcome.best.evaluations == 3000
    assert outcome.best.f < outcome.curves["best_f"][0]
