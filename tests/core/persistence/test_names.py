from collections import defaultdict
from dataclasses import dataclass
from importlib import import_module
from itertools import permutations
from pkgutil import walk_packages

import numpy as np
import pytest

import memopt
from memopt.core.persistence.names import field_names, is_record, takes
from memopt.core.persistence.snapshot import freeze, thaw
from memopt.core.population import Population

NEVER_SAVED = {"__main__", "analysis", "api", "config", "experiment", "report", "upload"}


@dataclass
class State(memopt.core.State):
    """A user's, with the name and the fields of one of ours."""


def test_records_that_share_a_name_are_told_apart_by_their_fields():
    """If this fails, rename the newer class."""
    named = defaultdict(set)
    for module in walk_packages(memopt.__path__, "memopt."):
        if module.name.split(".")[1] not in NEVER_SAVED:
            for kind in filter(is_record, vars(import_module(module.name)).values()):
                named[kind.__qualname__].add(kind)
    assert len(named) > 100
    for kinds in named.values():
        for one, other in permutations(kinds, 2):
            assert not takes(other, set(field_names(one))), (one, other)


def test_a_record_of_ours_is_saved_without_its_module_and_found_wherever_it_was():
    tree, numbers = freeze(Population(np.eye(2), np.ones(2), np.zeros(2)))
    assert tree[1:3] == ["memopt", "Population"]
    for module in "memopt", "memopt.since.moved":
        assert type(thaw([tree[0], module, *tree[2:]], numbers)) is Population


def test_a_users_record_is_not_taken_for_ours():
    assert type(thaw(*freeze(State(None)))) is State
    assert type(thaw(*freeze(memopt.core.State(None)))) is memopt.core.State


def test_a_record_with_unknown_fields_is_refused():
    with pytest.raises(ValueError, match="other fields"):
        thaw(["record", "memopt", "State", {"population": None, "age": 1}], b"")
