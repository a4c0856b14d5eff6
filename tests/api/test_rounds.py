"""`batch_size`, `asynchronous`, and going on from an earlier study."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import count

import numpy as np
import pytest
from scipy.optimize import NonlinearConstraint, rosen
from support import Watched, job

import memopt
from memopt import AskTell, find_optima, least_squares, minimize
from memopt.core import InputError, InputWarning
from memopt.core.persistence.checkpoint import Checkpoint
from memopt.core.search import solve

BOX = [(-2, 2)] * 3
BALL = NonlinearConstraint(lambda x: x @ x, 0, 1)


class Rounds(list):
    """A map that keeps each batch."""

    def __call__(self, fun, xs):
        self.append(np.array(xs))
        return map(fun, xs)

    def sizes(self):
        return [len(batch) for batch in self]


def trace(result):
    return result.x_iters.tolist(), result.func_vals.tolist(), result.history, result.fun


@pytest.mark.parametrize("call", [minimize, find_optima])
@pytest.mark.parametrize(
    "options", [{}, {"constraints": BALL}, {"noisy": True}, {"integrality": [1, 0, 1]}]
)
def test_every_round_is_full_but_the_last(call, options):
    result = call(rosen, BOX, max_evals=300, batch_size=7, workers=(rounds := Rounds()), **options)
    assert set(rounds.sizes()[:-1]) == {7}
    assert sum(rounds.sizes()) == result.nfev <= 300
    assert np.array_equal(np.vstack(rounds), result.x_iters)
    if "constraints" in options:
        assert (np.square(result.x_iters).sum(axis=1) <= 1).all()


def test_rounds_of_whole_numbers_repeat_no_point():
    options = {"integrality": [1, 1, 1], "batch_size": 8, "workers": (rounds := Rounds())}
    result = minimize(rosen, BOX, max_evals=300, **options)
    assert rounds.sizes() == [8] * 15 + [5]
    assert len(np.unique(result.x_iters, axis=0)) == 5**3


def test_the_history_counts_the_points_that_fill_a_round():
    result = minimize(watched := Watched(rosen), BOX, max_evals=400, batch_size=16)
    lowest = np.minimum.accumulate(watched.values)
    gains = np.flatnonzero(np.diff(lowest, prepend=np.inf))
    assert result.history == list(zip(gains + 1, lowest[gains], strict=True))


def test_the_result_follows_the_batch_size_and_not_the_workers():
    options = {"max_evals": 200, "batch_size": 6}
    serial = trace(minimize(rosen, BOX, **options))
    with ThreadPoolExecutor(3) as pool:
        assert trace(minimize(rosen, BOX, workers=pool, **options)) == serial
    search = AskTell(BOX, **options)
    while not search.done:
        search.tell([rosen(x) for x in search.ask()])
    assert trace(search.result()) == serial
    assert trace(minimize(rosen, BOX, max_evals=200, batch_size=5)) != serial


def breaking_at(limit):
    calls = count(1)
    return lambda x: rosen(x) if next(calls) < limit else 1 / 0


@pytest.mark.parametrize("snapshots", [True, False])
@pytest.mark.parametrize("options", [{}, {"constraints": BALL}])
def test_resumed_rounds_equal_unbroken_ones(snapshots, options, tmp_path, monkeypatch):
    monkeypatch.setattr(Checkpoint, "is_due", lambda self, pauses=1: snapshots and pauses == 1)
    options = options | {"max_evals": 900, "batch_size": 5, "algo": "auto"}
    whole = minimize(rosen, BOX, **options)
    with pytest.raises(ZeroDivisionError):
        minimize(breaking_at(703), BOX, checkpoint=tmp_path / "run", **options)
    resumed = minimize(rest := Watched(rosen), BOX, checkpoint=tmp_path / "run", **options)
    assert trace(resumed) == trace(whole)
    assert np.array_equal(rest.points[1:], whole.x_iters[702:])  # The first call is a check.
    with pytest.raises(InputError, match="batch_size"):
        minimize(rosen, BOX, checkpoint=tmp_path / "run", **options | {"batch_size": 6})


def test_a_noisy_search_keeps_rounds_for_its_estimate():
    rng = np.random.default_rng(0)
    result = minimize(
        lambda x: x @ x + 0.1 * rng.normal(), BOX, noisy=True, max_evals=480, batch_size=32
    )
    assert abs(result.fun - result.x @ result.x) < 5 * result.fun_stderr < 0.5


def test_idle_workers_are_named_with_their_remedy():
    with ThreadPoolExecutor(16) as pool:
        assert "batch_size=16" in minimize(rosen, BOX, max_evals=100, workers=pool).message
        assert "idle" not in minimize(rosen, BOX, max_evals=99, workers=pool, batch_size=16).message


def test_a_free_worker_does_not_wait_for_a_busy_one():
    calls, others_are_done = count(1), threading.Event()

    def one_is_slow(x):
        if (number := next(calls)) == 1:
            assert others_are_done.wait(60)
        elif number == 60:
            others_are_done.set()
        return rosen(x)

    with ThreadPoolExecutor(4) as pool:
        result = minimize(one_is_slow, BOX, max_evals=60, workers=pool, asynchronous=True)
    assert result.nfev == next(calls) - 1 == len(result.func_vals) == 60
    assert result.fun == result.func_vals.min()


@pytest.mark.parametrize("options", [{"constraints": BALL}, {"integrality": [1, 1, 1]}])
def test_an_asynchronous_search_calls_no_infeasible_or_known_point(options):
    def pausing(x):
        time.sleep(0.001)
        return rosen(x)

    with ThreadPoolExecutor(6) as pool:
        options = options | {"workers": pool, "asynchronous": True}
        result = minimize(watched := Watched(pausing), BOX, max_evals=150, **options)
    assert result.nfev == len(watched.points) <= 150
    if "constraints" in options:
        assert max(x @ x for x in watched.points) <= 1
    else:
        assert len(np.unique(watched.points, axis=0)) == len(watched.points) == 125


def test_an_asynchronous_search_resumes_with_every_value(tmp_path):
    with ThreadPoolExecutor(4) as pool:
        options = {"max_evals": 200, "workers": pool, "asynchronous": True}
        with pytest.raises(ZeroDivisionError) as broken:
            minimize(breaking_at(120), BOX, checkpoint=tmp_path / "run", **options)
        result = minimize(rest := Watched(rosen), BOX, checkpoint=tmp_path / "run", **options)
    earlier = broken.value.memopt_result
    assert set(earlier.func_vals) <= set(result.func_vals)
    assert result.nfev == len(result.func_vals) == 200
    assert len(rest.points) == 1 + 200 - len(earlier.func_vals)


def test_more_points_can_be_asked_while_others_wait():
    search, out = AskTell(BOX, max_evals=40), []
    while not search.done:
        out += list(search.ask(5 - len(out)))
        assert np.array_equal(search.ask(), out)
        assert len(out) == min(5, 40 - search.result().nfev)
        point = out.pop(len(out) // 2)
        search.tell([rosen(point)], points=[point])
    assert search.result().nfev == 40
    assert not out


def test_waiting_points_survive_with_a_new_object_for_each_step(tmp_path):
    def reopened():
        return AskTell({"a": (0, 1), "b": (0, 1)}, max_evals=14, checkpoint=tmp_path / "run")

    out, told = reopened().ask(3), []
    while out:
        told.append(out.pop(0))
        reopened().tell([told[-1]["a"]], points=[told[-1]])
        if len(told) + len(out) < 14:
            out += reopened().ask(1)
    assert reopened().done
    assert sorted(reopened().result().func_vals) == sorted(point["a"] for point in told)


def test_a_value_that_comes_after_the_target_is_kept():
    search = AskTell(BOX, target=1, asynchronous=True)
    first, second = search.ask(2)
    search.tell([0.5], points=[first])
    assert search.done
    search.tell([0.25], points=[second])
    assert (search.result().fun, search.result().nfev) == (0.25, 2)


def test_asking_for_a_number_after_whole_batches_names_the_remedy():
    search = AskTell(BOX)
    search.tell([rosen(x) for x in search.ask()])
    with pytest.raises(InputError, match="asynchronous=True"):
        search.ask(2)


@pytest.mark.parametrize("options", [{}, {"batch_size": 4}, {"constraints": BALL}])
def test_an_earlier_study_is_free(options):
    first = minimize(rosen, BOX, max_evals=150, **options)
    known = {"x0": first.x_iters, "y0": first.func_vals}
    second = minimize(watched := Watched(rosen), BOX, max_evals=40, **known, **options)
    assert 0 < second.nfev == len(watched.points) <= 40
    assert second.nfev == 40 or "constraints" in options
    assert not set(map(tuple, watched.points)) & set(map(tuple, first.x_iters))
    assert second.func_vals.tolist() == [*first.func_vals, *watched.values]
    assert second.fun == second.func_vals.min()


def test_an_earlier_study_has_the_form_of_the_variables():
    space = {"rate": memopt.Float(1e-6, 1, log=True), "kind": memopt.Choice(["a", "b"])}
    result = minimize(
        lambda p: 1.0, space, x0=[{"rate": 0.003, "kind": "b"}], y0=[-1.0], max_evals=5
    )
    assert result.fun == -1
    assert result.x == result.x_iters[0] == {"rate": 0.003, "kind": "b"}


def test_a_fit_goes_in_rounds_and_on_from_costs():
    def residuals(p):
        return np.r_[p - 1, p.sum()]

    fit = least_squares(residuals, BOX, max_evals=200, batch_size=4, workers=(rounds := Rounds()))
    assert set(rounds.sizes()[:45]) == {4}  # The last Jacobian has 20 calls at most.
    assert max(rounds.sizes()[45:]) in (3, 4)
    assert np.array_equal(np.vstack(rounds), fit.x_iters)
    again = least_squares(residuals, BOX, x0=fit.x_iters, y0=fit.func_vals, max_evals=50)
    assert again.x == pytest.approx([0.25] * 3)


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        ({"batch_size": 0}, "batch_size=0"),
        ({"batch_size": 2.5}, "batch_size=2.5"),
        ({"batch_size": 10**6}, "batch_size="),
        ({"asynchronous": "yes"}, "asynchronous="),
        ({"asynchronous": True, "workers": map}, "cannot work with a map"),
        ({"overrides": ["batch=rounds"]}, "takes batch_size"),
        ({"y0": [1.0]}, "no x0"),
        ({"x0": [0, 0, 0], "y0": [1.0, 2.0]}, "y0 has 2 values, and x0 has 1"),
        ({"x0": [0, 0, 0], "y0": ["a"]}, "y0="),
        ({"timeout": 0}, "timeout=0"),
        ({"timeout": "1"}, "timeout="),
        ({"timeout": 1, "workers": map}, "nothing can end a thread"),
        ({"timeout": 1, "workers": ThreadPoolExecutor(1)}, "nothing can end a thread"),
        ({"timeout": 1, "vectorized": True}, "vectorized"),
        ({"catch": True}, "catch=True"),
        ({"catch": ValueError()}, "catch="),
        ({"catch": (ValueError, KeyboardInterrupt)}, "catch="),
    ],
)
def test_a_bad_argument_is_refused_before_any_evaluation(arguments, advice):
    with pytest.raises(InputError, match=advice):
        minimize(lambda x: pytest.fail("It was called."), BOX, **arguments)


def test_one_worker_cannot_be_asynchronous():
    with pytest.warns(InputWarning, match="no effect with one worker"):
        minimize(rosen, BOX, max_evals=5, asynchronous=True)


@pytest.mark.slow
def test_rounds_of_permutations_are_full_and_repeat_no_tour():
    def length(tour):
        return abs(tour - np.roll(tour, 1)).sum()

    space, rounds = memopt.Permutation(9, cyclic=True), Rounds()
    result = minimize(length, space, max_evals=300, batch_size=8, workers=rounds)
    assert rounds.sizes() == [8] * 37 + [4]
    assert len({tuple(np.roll(tour, -tour.argmin())) for tour in result.x_iters}) == 300


def test_the_command_line_works_in_the_same_rounds():
    words = ["call=minimize", "problem=custom", "problem.objective=scipy.optimize.rosen"]
    words += ["problem.bounds=[[-2,2],[-2,2],[-2,2]]", "budget.evaluations=25"]
    composed = job(*words, "batch=rounds", "batch.size=5")
    outcome = solve(composed.scheme, composed.problems[0], composed.budget, 0)
    assert outcome.best.f == minimize(rosen, BOX, max_evals=25, batch_size=5).fun
    with pytest.raises(InputError, match="plain Python"):
        job("algo=auto", "problem=classic", "batch=rounds")


def test_a_minimum_that_filling_points_have_polished_is_returned_once():
    for seed in range(3):
        options = {"max_evals": 2000, "batch_size": 8, "seed": seed}
        result = find_optima(lambda x: (x[0] ** 2 - 1) ** 2 + x[1] ** 2, BOX[:2], **options)
        assert len(np.unique(result.xl.round(3) + 0.0, axis=0)) == len(result.xl)
