"""The `Encoding` protocol, on the encoding of each problem in conf/."""

from contextlib import suppress
from itertools import product

import numpy as np
import pytest

from memopt.config.assembly import instantiate
from memopt.config.catalogue import choices
from memopt.config.composing import compose
from memopt.core import InputError


@pytest.fixture(scope="module")
def encodings():
    by_class = {}
    for name in choices("problem"):
        with suppress(InputError):  # It needs the user's function, or another package.
            encoding = instantiate(compose(f"problem={name}")[0], "problem")[0].encoding
            by_class.setdefault(type(encoding), encoding)
    assert len(by_class) > 1
    return list(by_class.values())


def samples(encoding, count):
    rng, xs = np.random.default_rng(0), encoding.blank(count)
    for x in xs:
        encoding.sample(x, rng)
    return xs


def test_a_distance_is_a_metric_within_the_diameter(encodings):
    for encoding in encodings:
        xs = samples(encoding, 5)
        d = np.array([[encoding.distance(a, b) for b in xs] for a in xs])
        assert np.array_equal(d, d.T), encoding
        assert np.array_equal(d > 0, ~np.eye(5, dtype=bool)), encoding
        assert d.max() <= encoding.diameter(), encoding
        for i, j, k in product(range(5), repeat=3):
            assert d[i, k] <= d[i, j] + d[j, k] + 1e-9, encoding


def test_redraw_changes_its_gene_and_no_other_that_is_independent(encodings):
    rng = np.random.default_rng(1)
    for encoding in encodings:
        for x in samples(encoding, 20):
            before, i = x.copy(), rng.integers(x.size)
            encoding.redraw(x, i, rng)
            changed = np.flatnonzero(x != before).tolist()
            assert changed == [i] if encoding.has_independent_genes() else i in changed, encoding
