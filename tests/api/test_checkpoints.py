import json
import signal
import subprocess
import sys
from contextlib import suppress
from itertools import count

import numpy as np
import pytest
from scipy.optimize import NonlinearConstraint
from support import Watched, job, short_searches

from memopt import __version__, find_optima, least_squares, minimize
from memopt.config.catalogue import choices
from memopt.core import Budget, InputError
from memopt.core.persistence.checkpoint import Checkpoint
from memopt.core.persistence.value_log import ValueLog
from memopt.core.search import solve as solve_run
from memopt.objective.constraints import Constraints
from memopt.objective.function import Function
from memopt.objective.problem import problem_of
from memopt.objective.space import Space
from memopt.objective.variables.vector import Vector

BOX = [(-5, 5)] * 3


def rastrigin(x):
    return np.sum(x * x + 10 - 10 * np.cos(2 * np.pi * x))


def failing_at(limit):
    calls = count(1)
    return lambda x: rastrigin(x) if next(calls) < limit else 1 / 0


@pytest.mark.parametrize("algo", choices("algo"))
def test_a_mended_objective_goes_on_where_it_failed(algo, tmp_path, monkeypatch):
    monkeypatch.setattr(Checkpoint, "is_due", lambda self, pauses=1: pauses == 1)  # At each step.
    options = {"algo": algo, "overrides": short_searches(algo), "max_evals": 2400}
    whole = find_optima(unbroken := Watched(rastrigin), BOX, **options)
    options["checkpoint"] = tmp_path / "run"
    with pytest.raises(ZeroDivisionError):
        find_optima(failing_at(1111), BOX, **options)
    resumed = find_optima(rest := Watched(rastrigin), BOX, **options)
    assert np.array_equal(resumed.xl, whole.xl) and resumed.nfev == whole.nfev
    # Its first call checks that it is still the same function.
    assert np.array_equal(rest.points[1:], unbroken.points[1110:])


def test_a_run_that_is_killed_ends_as_an_unbroken_one_does(tmp_path):
    script = """import os, sys, time, memopt
def f(x):
    calls.append(1)
    if len(calls) == int(sys.argv[1]):
        os.kill(os.getpid(), 9)
    time.sleep(0.002)
    return sum(abs(x - 1) ** 0.5)
calls = []
result = memopt.minimize(f, [(-5, 5)] * 3, max_evals=900, seed=7, checkpoint=sys.argv[2])
print(result.x.tolist(), result.nfev, len(calls), sep=";")
"""

    def run(*arguments):
        return subprocess.run(
            [sys.executable, "-c", script, *arguments], cwd=tmp_path, capture_output=True
        )

    assert run("800", "a").returncode == -signal.SIGKILL
    resumed, again, whole = (run("0", name).stdout.split(b";") for name in "aab")
    assert resumed[:2] == again[:2] == whole[:2]
    assert int(again[2]) == 1 < int(resumed[2]) < int(whole[2]) == 900  # One checks the function.


@pytest.fixture
def saved(tmp_path):
    minimize(rastrigin, BOX, max_evals=500, checkpoint=tmp_path / "run")
    return tmp_path / "run"


@pytest.mark.parametrize(
    ("change", "advice"),
    [
        ({"seed": 1}, "its seed is 0, not 1"),
        ({"max_evals": 600}, "budget.evaluations is 500"),
        ({"bounds": [(-5, 6)] * 3}, "its bounds"),
        ({"algo": "g3"}, "its algo"),
        ({"overrides": ["local_search.step=0.3"]}, "local_search.step is 0.2"),
        ({"x0": [0, 0, 0]}, "its x0"),
        ({"constraints": {"type": "ineq", "fun": sum}}, "its constraints"),
        ({"fun": lambda x: x @ x}, "another objective"),
    ],
)
def test_another_runs_checkpoint_is_refused_and_left_alone(saved, change, advice):
    before = saved.read_bytes()
    with pytest.raises(InputError, match=advice):
        minimize(**{"fun": rastrigin, "bounds": BOX, "max_evals": 500} | change, checkpoint=saved)
    assert saved.read_bytes() == before


@pytest.mark.parametrize(
    "damage",
    [
        lambda content: content[:-1],
        lambda content: content[:-9] + bytes([content[-9] ^ 1]) + content[-8:],
        lambda content: content.replace(b'"format": 2', b'"format": 3'),
        lambda content: b"",
        lambda content: b"\x80\x04 somebody's pickle",
    ],
)
def test_a_damaged_checkpoint_is_refused_and_left_alone(saved, damage):
    saved.write_bytes(damaged := damage(saved.read_bytes()))
    with pytest.raises(InputError, match=r"damaged|format 3"):
        minimize(rastrigin, BOX, max_evals=500, checkpoint=saved)
    assert saved.read_bytes() == damaged and list(saved.parent.iterdir()) == [saved]


def test_a_random_seed_is_kept_and_a_time_limit_is_not_spent_twice(tmp_path):
    options = {"seed": None, "max_seconds": 0.2, "checkpoint": tmp_path / "run"}
    first, again = (minimize(rastrigin, BOX, **options) for _ in range(2))
    assert np.array_equal(first.x, again.x) and first.nfev == again.nfev
    head = json.loads(options["checkpoint"].read_bytes().partition(b"\n")[0])
    assert (head["format"], head["version"]) == (2, __version__)


@pytest.mark.parametrize("is_spent_in_saving", [True, False])
def test_a_timed_run_ends_the_same_however_long_saving_or_replaying_takes(
    is_spent_in_saving, tmp_path, monkeypatch
):
    clock, save, take = [0.0], Checkpoint.save, ValueLog.take

    def after(seconds, function):
        def slow(*args):
            clock[0] += seconds
            return function(*args)

        return slow

    monkeypatch.setattr("memopt.core.meter.search_clock", lambda: clock[0])
    monkeypatch.setattr(
        Checkpoint, "is_due", lambda _, pauses=1: pauses == 1 and is_spent_in_saving
    )
    monkeypatch.setattr(Checkpoint, "save", after(1000, save))
    options = {"max_seconds": 1000, "checkpoint": tmp_path / "run"}
    objective = after(1, rastrigin)
    first = minimize(objective, BOX, **options)
    monkeypatch.setattr(Checkpoint, "save", save)
    monkeypatch.setattr(ValueLog, "take", after(100, take))
    again = minimize(objective, BOX, **options)
    assert np.array_equal(first.x, again.x) and first.nfev == again.nfev


def test_a_checkpoint_is_refused_when_the_functions_data_file_has_changed(tmp_path):
    data, options = tmp_path / "data", {"max_evals": 300, "checkpoint": tmp_path / "run"}

    def reads_a_file(x):
        return rastrigin(x - float(data.read_text()))

    data.write_text("3")
    minimize(reads_a_file, BOX, **options)
    before = options["checkpoint"].read_bytes()
    data.write_text("3.001")
    with pytest.raises(InputError, match="another objective, or of other data"):
        minimize(reads_a_file, BOX, **options)
    assert options["checkpoint"].read_bytes() == before


@pytest.mark.filterwarnings("ignore:.*two values at one point")
@pytest.mark.parametrize("noisy", [True, False])
def test_noise_is_told_from_another_objective(noisy, tmp_path):
    rng, options = np.random.default_rng(0), {"max_evals": 600, "checkpoint": tmp_path / "run"}

    def raised(by):
        return lambda x: x @ x + by + rng.normal(0, 0.1)

    first = minimize(raised(0), BOX, noisy=noisy, **options)
    for _ in range(10):
        assert minimize(raised(0), BOX, noisy=noisy, **options).fun == first.fun
    before = options["checkpoint"].read_bytes()
    with pytest.raises(InputError, match="another objective"):
        minimize(raised(3), BOX, noisy=noisy, **options)
    assert options["checkpoint"].read_bytes() == before


def test_a_fit_repeats_no_call_nor_does_its_last_jacobian(tmp_path):
    def waves(x):
        return np.r_[np.sin(3 * x), x / 4 - 1]

    options = {"max_evals": 900, "checkpoint": tmp_path / "run"}
    whole = least_squares(unbroken := Watched(waves), BOX, max_evals=900)
    calls = []
    for limit in 500, whole.nfev - 2:
        watched = Watched(lambda x, n=limit: waves(x) if len(calls) < n else 1 / 0)
        with pytest.raises(ZeroDivisionError) as raised:
            least_squares(lambda x, f=watched: [f(x), calls.append(x)][0], BOX, **options)
        assert raised.value.memopt_result.cost < 9
    resumed = least_squares(rest := Watched(waves), BOX, **options)
    assert np.array_equal(resumed.stderr, whole.stderr) and resumed.nfev == whole.nfev
    assert len(calls) + len(rest.points) == len(unbroken.points) + 2  # Two checks.


def test_no_value_of_a_constraint_is_asked_for_again(tmp_path):
    def solve(fun, **options):
        ball = NonlinearConstraint(watched := Watched(np.linalg.norm), 1, 3)
        with suppress(ZeroDivisionError):
            minimize(fun, BOX, constraints=ball, max_evals=500, **options)
        return len(watched.points)

    options = {"checkpoint": tmp_path / "run"}
    first_look = 9
    broken = solve(failing_at(200), **options) + solve(rastrigin, **options)
    assert broken <= solve(rastrigin) + first_look + 4


def test_values_serve_in_any_order_and_the_best_is_not_lost(tmp_path, monkeypatch):
    """As they must for a later version, whose search may ask otherwise."""
    monkeypatch.setattr(Checkpoint, "is_due", lambda self, pauses=1: False)
    xs, path = np.random.default_rng(0).uniform(-5, 5, (30, 3)), tmp_path / "run"

    def solve(guesses):
        watched = Watched(rastrigin)
        problem = problem_of(
            Function(watched, (), Constraints((), Vector(Space.of(BOX)), False)), guesses
        )
        scheme, checkpoint = job("algo=auto").scheme, Checkpoint(path, {}, 0)
        return watched, solve_run(scheme, problem, Budget(len(guesses)), 0, checkpoint=checkpoint)

    solve(xs)
    worse = np.delete(xs, np.argmin(list(map(rastrigin, xs))), axis=0)
    watched, outcome = solve(np.vstack([worse[::-1], [4.5] * 3]))
    assert len(watched.points) == 2  # The check, and the new point.
    assert outcome.best.f == min(map(rastrigin, xs)) == rastrigin(outcome.best.x)


def test_a_log_beyond_its_size_still_repeats_no_value(tmp_path, monkeypatch):
    monkeypatch.setattr(Checkpoint, "is_due", lambda self, pauses=1: False)
    monkeypatch.setattr("memopt.core.persistence.value_log.MOST_BYTES", 10_000)
    options = {"bounds": [(-5, 5)] * 50, "max_evals": 400, "checkpoint": tmp_path / "run"}
    first = minimize(rastrigin, **options)
    assert options["checkpoint"].stat().st_size < 40_000  # The points alone take 160,000.
    assert minimize(again := Watched(rastrigin), **options).fun == first.fun
    assert len(again.points) == 1
