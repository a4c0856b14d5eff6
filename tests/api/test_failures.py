"""A function that raises, hangs or takes its worker down, and the record of every point."""

import math
import os
import signal
import subprocess
import threading
import time
import zlib
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor
from contextlib import suppress
from itertools import count

import numba
import numpy as np
import psutil
import pytest
from scipy.optimize import rosen
from support import Watched

from memopt import least_squares, minimize
from memopt.core.persistence.checkpoint import Checkpoint
from memopt.objective import recorded

BOX = [(-2, 2)] * 3


def is_unlucky(x):
    return zlib.crc32(x.tobytes()) % 4 == 1


def diverging(x):
    if is_unlucky(x):
        raise ArithmeticError("the solver diverged")
    return rosen(x)


def failures_in(result):
    return [is_unlucky(x) for x in result.x_iters]


@pytest.mark.parametrize("options", [{}, {"workers": map}, {"batch_size": 4}])
def test_a_caught_exception_is_a_failed_point_with_its_cause(options):
    result = minimize(diverging, BOX, max_evals=120, catch=ArithmeticError, **options)
    assert np.isnan(result.func_vals).tolist() == failures_in(result)
    assert result.nfail == sum(failures_in(result))
    assert f"{result.nfail} of 120 evaluations failed" in result.message
    assert "ArithmeticError: the solver diverged" in result.message
    with pytest.raises(ArithmeticError):
        minimize(diverging, BOX, max_evals=120, catch=(KeyError, OSError), **options)


def test_a_fit_survives_failures_in_its_descents_and_its_last_jacobian():
    fit = least_squares(lambda p: [diverging(p), *p], BOX, max_evals=300, catch=ArithmeticError)
    assert fit.nfail == sum(failures_in(fit)) > 0
    assert math.isfinite(fit.cost)


def test_nan_is_counted_in_python_and_in_compiled_loops():
    compiled = numba.njit(lambda x: math.nan if x[0] > 0.5 else (x[0] - 1) ** 2 + abs(x[1]))
    outside = minimize(watched := Watched(compiled), BOX, max_evals=500)
    assert outside.nfail == np.isnan(watched.values).sum() > 25
    assert "was NaN or infinite" in outside.message
    assert minimize(compiled, BOX, max_evals=500).nfail == outside.nfail


@pytest.mark.parametrize("options", [{}, {"workers": map}, {"batch_size": 8}])
def test_it_stops_early_if_the_first_points_all_fail(options):
    result = minimize(lambda x: x.typo, BOX, max_evals=10_000, catch=Exception, **options)
    assert 100 <= result.nfev == result.nfail < 300
    assert not result.success
    assert "stopped early" in result.message
    assert "has no attribute 'typo'" in result.message


def test_a_plain_call_looks_long_for_a_finite_value():
    assert minimize(lambda x: math.nan, BOX, max_evals=1000).nfev == 250
    assert minimize(lambda x: math.inf, BOX, max_evals=1000).nfev == 1000
    result = minimize(lambda x: rosen(x) if x.min() > 1.4 else math.nan, BOX)  # 0.3% of the box.
    assert result.success


def test_a_checkpoint_gets_past_its_failure_and_remembers_it(tmp_path):
    options = {"max_evals": 150, "checkpoint": tmp_path / "run"}
    with pytest.raises(ArithmeticError):
        minimize(diverging, BOX, **options)
    whole = minimize(diverging, BOX, max_evals=150, catch=ArithmeticError)
    for _ in range(2):
        resumed = minimize(diverging, BOX, catch=ArithmeticError, **options)
        assert (resumed.nfail, resumed.message) == (whole.nfail, whole.message)
        assert np.array_equal(resumed.x_iters, whole.x_iters)


def test_a_mended_function_goes_on_after_an_early_stop(tmp_path):
    options = {"max_evals": 100, "checkpoint": tmp_path / "run", "catch": Exception}
    assert minimize(lambda x: x.typo, BOX, **options).nfev == 20
    result = minimize(rosen, BOX, **options)
    assert (result.success, result.nfev, result.nfail) == (True, 100, 20)


def test_a_dead_worker_fails_its_own_point_alone():
    def crashing(x):
        if x[0] == 2:
            os.kill(os.getpid(), signal.SIGKILL)
        time.sleep(0.02)
        return float(x @ x)

    options = {"x0": [[1, 0, 0], [2, 0, 0], [0, 1, 0]], "max_evals": 8, "batch_size": 4}
    result = minimize(crashing, BOX, workers=2, catch=Exception, **options)
    assert np.isnan(result.func_vals).tolist() == (result.x_iters[:, 0] == 2).tolist()
    assert (result.nfev, "signal 9" in result.message) == (8, True)
    with pytest.raises(BrokenExecutor, match="catch="):
        minimize(crashing, BOX, workers=2, **options)


def is_running(pid):
    with suppress(psutil.NoSuchProcess):
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    return False


def test_a_timeout_ends_an_evaluation_with_its_programs(tmp_path):
    def hanging(x):
        if x[0] == 2:
            apart = subprocess.Popen(["sleep", "60"], start_new_session=True)
            orphan = subprocess.check_output("sleep 60 > /dev/null & echo $!", shell=True)
            (tmp_path / "programs").write_text(f"{os.getpid()} {apart.pid} {int(orphan)}")
            apart.wait()
        return float(x @ x)

    result = minimize(hanging, BOX, x0=[[2, 0, 0], [1, 0, 0]], max_evals=2, timeout=2)
    assert (result.nfail, result.fun) == (1, 1)
    assert "timeout of 2 s" in result.message
    assert not any(map(is_running, map(int, (tmp_path / "programs").read_text().split())))


@pytest.mark.parametrize("options", [{}, {"batch_size": 3}, {"asynchronous": True}])
def test_the_time_limit_holds_against_a_hung_worker(options):
    release, ended = threading.Event(), []

    def hanging(x):
        if x[0] == 2:
            ended.append(release.wait(60))
        return float(x @ x)

    with ThreadPoolExecutor(3) as pool:
        x0 = [[2, 0, 0], [0, 0, 0]]
        result = minimize(hanging, BOX, x0=x0, max_seconds=0.2, workers=pool, **options)
        assert not ended
        release.set()
    assert result.fun == 0  # It came after the hung point in its batch.


def test_a_value_is_on_disk_while_its_round_is_under_way(tmp_path, monkeypatch):
    monkeypatch.setattr(Checkpoint, "is_due", lambda self, pauses=1: False)
    path, copy, calls = tmp_path / "run", tmp_path / "copy", count(1)
    options = {"max_evals": 12, "batch_size": 4}

    def first_is_slow(x):
        time.sleep(0.01)
        if next(calls) == 5:
            time.sleep(1)  # The other three of its round end meanwhile.
            copy.write_bytes(path.read_bytes() + b"half an entry, and a kill")
        return rosen(x)

    with ThreadPoolExecutor(4) as pool:
        whole = minimize(first_is_slow, BOX, workers=pool, checkpoint=path, **options)
    resumed = minimize(rest := Watched(rosen), BOX, checkpoint=copy, **options)
    assert np.array_equal(resumed.x_iters, whole.x_iters)
    assert len(rest.points) == 1 + 12 - 7  # The first call is a check.


def test_the_record_has_the_points_as_they_were_given():
    def overwriting(x):
        value, x[:] = rosen(x), 0
        return value

    result = minimize(overwriting, BOX, max_evals=300)
    assert result.func_vals.tolist() == [rosen(x) for x in result.x_iters]
    assert len(result.x_iters) == 300


@pytest.mark.parametrize(
    ("seconds", "most_bytes", "kept"), [(math.inf, 10**6, 50), (0, 10**6, 300), (0, 32 * 120, 120)]
)
def test_the_record_ends_for_a_cheap_function_or_at_its_size(
    seconds, most_bytes, kept, monkeypatch
):
    for name, value in {"REVIEW": 50, "CHEAP_SECONDS": seconds, "MOST_BYTES": most_bytes}.items():
        monkeypatch.setattr(recorded, name, value)
    result = minimize(watched := Watched(rosen), BOX, max_evals=300)
    assert result.func_vals.tolist() == watched.values[:kept]
