"""Ask and tell, workers, SciPy's contract, and what people expect of a long call."""

import functools
import json
import multiprocessing
import os
import subprocess
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import numba
import numpy as np
import pytest
from scipy import optimize
from scipy.optimize import rosen
from support import Watched, himmelblau

from memopt import AskTell, find_optima, minimize, scipy_method
from memopt.core import InputError, InputWarning
from memopt.core.jit import disk_cache
from memopt.local_search.common.quiet import quietly

BOX = [(-2, 2)] * 3


def test_any_part_of_a_batch_may_be_told_in_any_order():
    search, rng = AskTell(BOX, max_evals=300), np.random.default_rng(0)
    while not search.done:
        points = json.loads(json.dumps(rng.permutation(search.ask())[:2].tolist()))
        search.tell([rosen(np.array(x)) for x in points], points=points)
    assert np.array_equal(search.result().x, minimize(rosen, BOX, max_evals=300).x)


def test_a_point_that_was_not_asked_is_refused_and_nothing_is_taken():
    search = AskTell(BOX, x0=[[0, 0, 0], [1, 1, 0]])
    asked = search.ask()
    for points in [asked[0], asked[1] + 1e-9], [asked[0], asked[0]]:
        with pytest.raises(InputError, match="was not asked"):
            search.tell([1, 2], points=points)
    search.tell(5.0, points=asked[1])
    assert np.array_equal(search.ask(), asked[:1])
    assert (search.result().fun, search.result().nfev) == (5, 1)


def test_every_told_value_survives_with_a_new_object_for_each(tmp_path):
    told, options = [], {"max_evals": 60, "algo": "auto"}  # Each would fit the models again.
    while not (search := AskTell(BOX, **options, checkpoint=tmp_path / "run")).done:
        assert search.result().nfev == len(told)
        told.append(point := search.ask()[-1])
        search.tell([rosen(point)], points=[point])
    assert len(told) == 60 and np.array_equal(search.result().x, minimize(rosen, BOX, **options).x)


def test_a_workers_exception_that_pickle_cannot_rebuild_arrives_as_itself():
    class SolverError(Exception):
        def __init__(self, step, reason):
            super().__init__(f"step {step}: {reason}")
            self.step, self.lock = step, threading.Lock()

    def simulate(x):
        raise SolverError(7, "diverged")

    with pytest.raises(SolverError, match="step 7: diverged") as caught:
        minimize(simulate, BOX, workers=2, max_evals=20)
    assert caught.value.step == 7


def test_workers_in_a_pools_child_give_the_serial_result(monkeypatch):
    monkeypatch.setitem(multiprocessing.current_process()._config, "daemon", True)
    with pytest.warns(InputWarning, match="workers=2 has no effect"):
        result = minimize(rosen, BOX, workers=2, max_evals=200)
    assert result.fun == minimize(rosen, BOX, max_evals=200).fun


def test_a_map_may_answer_out_of_order_or_evaluate_by_itself_or_be_an_executor():
    serial = minimize(rosen, BOX, max_evals=400)
    with ThreadPoolExecutor(2) as pool:
        for workers in lambda f, xs: list(map(f, xs))[::-1], lambda f, xs: map(rosen, xs), pool:
            assert minimize(rosen, BOX, workers=workers, max_evals=400).history == serial.history


def through_scipy(options=None, **arguments):
    options = {"max_evals": 3000} | (options or {})
    return optimize.minimize(rosen, [0.0, 0.0], method=scipy_method, options=options, **arguments)


def test_scipys_options():
    with pytest.warns(optimize.OptimizeWarning, match="ftol"):
        assert through_scipy({"ftol": 1e-9}).status == 0
    cut = through_scipy({"maxiter": 2})
    assert (cut.nit, cut.status, cut.success) == (2, 1, False)
    left = through_scipy(constraints={"type": "INEQ", "fun": lambda x: -x[0]})
    assert left.x == pytest.approx([0, 0], abs=1e-6)
    assert through_scipy(bounds=[(2, 3), (2, 9)]).x == pytest.approx([2, 4])


def test_callbacks_are_called_as_scipys_minimize_calls_them():
    seen = []

    def log(x, path):
        seen.append((x.shape, path))
        return True

    def stop(intermediate_result):
        raise StopIteration

    for callback in lambda x, path="p": log(x, path), functools.partial(log, path="p"):
        assert through_scipy(callback=callback).nfev == 3000
    assert set(seen) == {((2,), "p")} and through_scipy(callback=stop).status == 99


@pytest.mark.filterwarnings("ignore::scipy.optimize.OptimizeWarning")
def test_it_serves_inside_scipys_global_methods():
    local = {"method": scipy_method, "options": {"max_evals": 300}}
    assert optimize.shgo(rosen, BOX[:2], minimizer_kwargs=local).fun < 1e-8
    assert optimize.basinhopping(rosen, [2, 2], niter=2, minimizer_kwargs=local).fun < 1e-8


@pytest.mark.parametrize(
    "make", [int, np.random.default_rng, np.random.RandomState, np.random.SeedSequence]
)
def test_each_kind_of_seed_repeats(make):
    ends = [
        minimize(rosen, BOX, max_evals=9, **{name: make(n)}).func_vals.tolist()
        for name, n in [("seed", 1), ("rng", 1), ("rng", 2)]
    ]
    assert ends[0] == ends[1] != ends[2]
    with pytest.raises(InputError, match="one of them"):
        minimize(rosen, BOX, seed=make(1), rng=2)


def test_a_numba_objective_may_have_a_numpy_string_among_its_arguments():
    shifted = numba.njit(lambda x, name: (x * x).sum() + (1.0 if name == "shifted" else 0.0))
    for name, least in zip(np.array(["plain", "shifted"]), (0, 1), strict=True):
        assert minimize(shifted, BOX, (name,), max_evals=300).fun == pytest.approx(least)


def test_a_quiet_search_silences_no_other_thread_and_leaves_no_filter():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        before, first, second = list(warnings.filters), quietly(), quietly()
        first.__enter__()
        warnings.warn("the library's", stacklevel=1)
        with ThreadPoolExecutor(1) as pool:
            pool.submit(warnings.warn, "the user's").result()
            pool.submit(second.__enter__).result()
            first.__exit__(None, None, None)
            pool.submit(second.__exit__, None, None, None).result()
        assert [str(w.message) for w in caught] == ["the user's"] and warnings.filters == before


def test_pycma_leaves_the_global_generator_alone_in_many_dimensions():
    np.random.seed(0)
    minimize(lambda x: x @ x, [(-5, 5)] * 300, max_evals=100, algo="ipop_cmaes")
    assert np.random.random() == np.random.RandomState(0).random()


def test_with_no_home_folder_nothing_is_cached(tmp_path):
    script = """import pwd, numpy as np
pwd.getpwuid = {}.__getitem__
from memopt.core.jit.function_pointer import as_pointer
from memopt.problems import cec2013
print(as_pointer(cec2013.instances(4)[0].objective).evaluate(np.array([3.0, 2.0])))"""
    names = "HOME", "XDG_CACHE_HOME", "MEMOPT_CACHE_DIR"
    bare = {name: value for name, value in os.environ.items() if name not in names}
    printed = subprocess.check_output([sys.executable, "-c", script], env=bare, cwd=tmp_path)
    assert float(printed) == 200 and not list(tmp_path.iterdir()) and disk_cache.cache_folder()


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"workers": map},
        {"constraints": {"type": "ineq", "fun": lambda x: 1 - x @ x}},
        {"integrality": [1, 1, 1]},
    ],
)
def test_the_history_has_each_gain_with_its_count(options):
    result = minimize(watched := Watched(rosen), [(-9, 9)] * 3, max_evals=700, **options)
    lowest = np.minimum.accumulate(watched.values)
    gains = np.flatnonzero(np.diff(lowest, prepend=np.inf))
    assert result.history == list(zip(gains + 1, lowest[gains], strict=True))


def test_a_numba_objective_has_the_same_history():
    compiled = numba.njit(lambda x: abs(x[0] - 1) + x[1] ** 2)
    inside, outside = (minimize(f, BOX, max_evals=500) for f in (compiled, lambda x: compiled(x)))
    assert inside.history == outside.history


@pytest.mark.parametrize("workers", [1, map])
def test_patience_ends_a_call_so_many_evaluations_after_its_last_gain(workers):
    result = minimize(rosen, BOX, patience=150, workers=workers)
    assert result.success and "patience" in result.message
    assert result.nfev == result.history[-1][0] + 150


def test_patience_does_not_cut_short_the_search_for_other_minima():
    result = find_optima(himmelblau, [(-6, 6)] * 2, patience=1000)
    assert len(result.xl) == 4 and result.nfev < 20_000


@pytest.mark.parametrize("algo", [None, "sma", "ipop_cmaes", "portfolio"])
def test_every_row_of_x0_is_evaluated_first(algo):
    rows = np.random.default_rng(0).uniform(-2, 2, (13, 3))
    minimize(watched := Watched(rosen), BOX, x0=rows, max_evals=40, algo=algo)
    assert np.array_equal(watched.points[:13], rows)


def test_a_descent_starts_from_each_row_of_x0():
    def needles(x):
        return min(
            1.0, *(1e6 * np.sum((x - centre) ** 2) + centre / 10 for centre in (0.5, 1, 1.5))
        )

    rows = np.repeat([[0.5002], [1.0002], [1.5002]], 3, axis=1)
    assert find_optima(needles, BOX, x0=rows, max_evals=3000).funl[:3] == pytest.approx(
        [0.05, 0.1, 0.15]
    )


def test_a_budget_that_ends_on_the_way_down_is_said_to():
    assert "still falling" in minimize(rosen, [(-5, 5)] * 10, max_evals=300).message
    assert "still falling" not in minimize(rosen, BOX).message


def test_a_progress_bar_is_shown_only_on_request(capfd):
    shown = minimize(rosen, BOX, max_evals=500, progress=True)
    out, err = capfd.readouterr()
    assert not out and "100%" in err and f"best {shown.fun:.6g}" in err
    assert minimize(rosen, BOX, max_evals=500).fun == shown.fun and capfd.readouterr() == ("", "")


def test_a_tracked_call_lands_in_mlflow_as_a_job_does(tmp_path, monkeypatch):
    from mlflow import MlflowClient

    monkeypatch.chdir(tmp_path)
    result = minimize(
        rosen, BOX, max_evals=500, seed=3, track=(uri := f"sqlite:///{tmp_path}/my.db")
    )
    client = MlflowClient(uri)
    runs = client.search_runs([client.get_experiment_by_name("memopt").experiment_id])
    assert {run.info.status for run in runs} == {"FINISHED"}
    for run in runs:
        assert run.data.metrics["best_f"] == result.fun and run.data.metrics["evaluations"] == 500
        assert (run.data.params["seed"], run.data.params["problem.objective"]) == ("3", "rosen")
