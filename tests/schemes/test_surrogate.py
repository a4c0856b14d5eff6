import math

import numpy as np
import pytest
from scipy import optimize, stats
from support import Watched, himmelblau, job, problem_of, run_of

from memopt import Choice, Float, Int, least_squares, minimize
from memopt.core.persistence.checkpoint import Checkpoint
from memopt.core.persistence.snapshot import freeze, thaw
from memopt.schemes.surrogate import proposer
from memopt.schemes.surrogate.batch import Belief
from memopt.schemes.surrogate.model import Kernel, Posterior
from memopt.schemes.surrogate.newton import lowest
from memopt.schemes.surrogate.ranks import RankModel

BOX = [(-5, 5)] * 3
CENTRE = np.array([1.3, -0.7, 2.1])
BALL = optimize.NonlinearConstraint(lambda x: x @ x, -np.inf, 4)


def smooth(x):
    gaps = x - CENTRE
    return (
        gaps**2 @ [1, 2, 3] + 0.3 * gaps.sum() ** 2 + np.logaddexp(gaps, -gaps).sum() - math.log(8)
    )


def posterior_of(fun, size=30):
    steps = np.random.default_rng(0).uniform(-1, 1, (size, 3))
    return Posterior(Kernel.first(3), steps, np.array([fun(step) for step in steps]))


def taught(fun, rounds, count):
    search, run = job("algo=surrogate").scheme.proposer, run_of(problem_of(Watched(fun)))
    state = search.start(run)
    for _ in range(rounds):
        xs = search.propose(run, state, count, state.xs[:0])
        search.learn(run, state, xs, np.array([fun(x) for x in xs]))
    return search, run, state


def test_the_models_derivatives_are_those_of_its_mean():
    model, step = posterior_of(lambda x: np.sin(3 * x).sum()), np.array([0.1, -0.2, 0.3])
    gradient, hessian = model.derivatives(step)
    by_mean = optimize.approx_fprime(step, lambda s: model.mean(s[None])[0], 1e-6)
    by_gradient = optimize.approx_fprime(step, lambda s: model.derivatives(s)[0], 1e-6)
    np.testing.assert_allclose(gradient, by_mean, atol=1e-4)
    np.testing.assert_allclose(hessian, by_gradient, atol=1e-3)


def test_the_metric_turns_to_the_direction_that_matters():
    direction, steps = np.array([2, 1, -2]) / 3, np.random.default_rng(0).normal(size=(40, 3))
    fs = 100 * (steps @ direction) ** 2 + np.sum(steps**2, axis=1)
    model, kernel = job("algo=surrogate").scheme.proposer.model, Kernel.first(3)
    for _ in range(10):
        _, kernel = model.fit(kernel, steps, fs, 4)
    assert abs(kernel.axes[:, kernel.logs.argmax()] @ direction) > 0.99


def test_the_lowest_point_is_slsqps_within_the_radius_and_the_bounds():
    model, upper = posterior_of(smooth), np.array([1, 1, 0.2])
    step = lowest(model, np.zeros(3), 0.5, -np.ones(3), upper)
    peer = optimize.minimize(
        lambda s: model.mean(s[None])[0],
        np.zeros(3),
        method="SLSQP",
        bounds=[(-1, side) for side in upper],
        constraints={"type": "ineq", "fun": lambda s: 0.25 - s @ s},
    )
    start, end = model.mean(np.array([np.zeros(3), step]))
    assert np.linalg.norm(step) <= 0.5 + 1e-12
    assert (step <= upper).all()
    assert start - end > 0.95 * (start - peer.fun)


def test_the_expected_improvement_is_the_integral_given_an_assumed_value():
    model = posterior_of(lambda x: np.sin(3 * x).sum(), 12)
    steps = np.random.default_rng(1).uniform(-1, 1, (6, 3))
    belief, steps = Belief(model, steps, steps[:1]), np.vstack([steps, np.zeros(3)])
    mean, covariance = model.joint(steps)
    variance = covariance.diagonal() - covariance[0] ** 2 / (covariance[0, 0] + model.noise)
    best = min(mean[0], mean[-1])
    for row in 1, 2, 3:
        wanted = stats.norm(mean[row], variance[row] ** 0.5).expect(lambda f: best - f, ub=best)
        assert math.exp(belief.log_improvement(1)[row]) == pytest.approx(wanted, rel=1e-4)


def test_the_unexplained_share_is_that_of_fits_without_each_point():
    model = posterior_of(lambda x: np.sin(3 * x).sum(), 12)
    matrix, ys = np.linalg.inv(model.whitener.T @ model.whitener), model.ys
    errors = [
        ys[row] - matrix[row, rest] @ np.linalg.solve(matrix[rest][:, rest], ys[rest])
        for row, rest in enumerate(~np.eye(12, dtype=bool))
    ]
    assert model.unexplained() == pytest.approx(np.mean(np.square(errors)) / ys.var())


def test_the_rank_model_sees_only_the_order_of_the_values():
    steps = np.random.default_rng(0).uniform(-0.5, 0.5, (30, 3))
    fs = np.array([*map(smooth, steps)])
    cliffs = np.where(fs == fs.max(), math.inf, -np.exp(-9 * fs))
    plain, steep = (RankModel(np.zeros(3), steps, ys).joint(steps / 2)[0] for ys in (fs, cliffs))
    assert np.array_equal(plain, steep)


def test_the_rank_model_finds_the_variable_that_matters():
    steps, logs = np.random.default_rng(0).uniform(-0.5, 0.5, (60, 4)), np.zeros(4)
    for _ in range(10):
        logs = RankModel(logs, steps, np.sin(6 * steps[:, 2])).improved_logs()
    assert logs[2] > np.delete(logs, 2).max() + 0.5


def test_long_steps_pay_on_a_rugged_function():
    def rugged(x):
        return np.sum((x - 2.2) ** 2 / 4 - 6 * np.cos(3 * (x - 2.2)))

    def mean(*overrides):
        options = {"max_evals": 160, "batch_size": 16, "overrides": overrides}
        return np.mean([minimize(rugged, BOX * 2, seed=k, **options).fun for k in range(5)])

    assert mean() < mean("scheme.proposer.coordinates.most_share=0")


@pytest.mark.parametrize(
    ("origin", "offset", "scale"), [(1.7e12, 0, 1), (0, 1e6, 1), (0, 0, 1e-12)]
)
def test_the_origin_and_the_units_do_not_matter(origin, offset, scale):
    box = [(origin - 5, origin + 5)] * 2
    result = minimize(lambda x: scale * optimize.rosen(x - origin) + offset, box, max_evals=150)
    assert optimize.rosen(result.x - origin) < 1e-4  # Floats at 1.7e12 are 2e-4 apart.


def test_a_coordinate_near_zero_does_not_end_the_models_turn():
    def points(origin):
        def fun(x):
            return smooth(x - origin + CENTRE * [1, 0, 0] - [0.005, 0, 0])

        return minimize(fun, np.add(BOX, origin), max_evals=80).x_iters[:36] - origin

    np.testing.assert_allclose(points(0), points(64), atol=1e-2)


def test_a_model_that_has_not_converged_says_so():
    assert "model expects" in minimize(optimize.rosen, BOX, max_evals=15).message
    assert "model expects" not in minimize(smooth, BOX, max_evals=90).message


def test_points_asked_for_singly_keep_away_from_those_pending():
    search, run, state = taught(lambda x: np.sin(x).sum(), 3, 5)
    pending = state.xs[:0]
    for _ in range(7):
        pending = np.vstack([pending, search.propose(run, state, 1, pending)])
    assert min(math.dist(a, b) for k, a in enumerate(pending) for b in pending[:k]) > 0.01


def test_a_thawed_state_proposes_the_same_points():
    search, run, state = taught(himmelblau, 3, 24)
    copy, generator = thaw(*freeze(state)), run.rng.bit_generator.state
    first = search.propose(run, state, 24, state.xs[:0])
    run.rng.bit_generator.state = generator
    assert np.array_equal(search.propose(run, copy, 24, state.xs[:0]), first)


def test_old_points_are_forgotten_but_not_the_best(monkeypatch):
    monkeypatch.setattr(proposer, "MOST_KEPT", 40)
    _, _, state = taught(watched := Watched(lambda x: np.sin(9 * x).sum()), 12, 10)
    assert len(state.fs) <= 40
    assert state.fs.min() == min(watched.values)


@pytest.mark.parametrize(
    ("options", "algo"),
    [
        ({"max_evals": 300}, "surrogate"),
        ({"max_evals": 301}, "auto"),
        ({"max_evals": 1200, "batch_size": 4}, "surrogate"),
        ({"max_evals": 60, "constraints": optimize.LinearConstraint([1, 1, 1], ub=9)}, "auto"),
    ],
)
def test_it_is_the_default_of_a_small_budget(options, algo):
    default, named = (minimize(smooth, BOX, target=0.01, algo=a, **options) for a in (None, algo))
    assert np.array_equal(default.x, named.x)


def test_a_fit_keeps_its_own_descent():
    default, named = (
        least_squares(lambda x: np.exp(x) - 2, BOX, max_evals=60, algo=a) for a in (None, "auto")
    )
    assert np.array_equal(default.x, named.x)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("options", [{"max_evals": 90}, {"max_evals": 320, "batch_size": 16}])
def test_a_smooth_problem_is_solved_to_many_digits(options, seed):
    assert minimize(smooth, BOX, seed=seed, **options).fun < 1e-10


def test_six_digits_of_the_inputs_and_the_values_are_enough():
    def rounded(value):
        return float(f"{value:.6g}")

    result = minimize(lambda x: rounded(10 + smooth([*map(rounded, x)])), BOX, max_evals=80)
    assert smooth(result.x) < 1e-3


def test_it_keeps_away_from_where_the_function_fails():
    watched = Watched(lambda x: math.nan if x[0] + x[1] > 1 or x[2] < -1 else smooth(x))
    assert minimize(watched, BOX, max_evals=70).fun < 1e-3
    assert np.isnan(watched.values).mean() < 0.3  # Of random points, 64% fail.


def test_whole_numbers_and_categories_are_found_without_a_repeat():
    points, costs = [], {"a": 2, "b": 0, "c": 1, "d": 3}

    def fun(p):
        points.append(tuple(p.values()))
        return (math.log10(p["rate"]) + 3) ** 2 + (p["n"] - 7) ** 2 / 10 + costs[p["kind"]]

    space = {"rate": Float(1e-6, 1, log=True), "n": Int(0, 30), "kind": Choice(list(costs))}
    assert minimize(fun, space, max_evals=60).fun < 1e-3
    assert len(points) - len(set(points)) <= 2  # Two look for noise.


def test_categories_alone_are_modelled_too():
    space = {name: Choice(range(5)) for name in "abcde"}
    costs = np.random.default_rng(0).permuted(np.tile(np.arange(5), (5, 1)), axis=1)
    assert minimize(lambda p: costs[range(5), [*p.values()]].sum(), space, max_evals=80).fun == 0


def test_under_a_constraint_a_descent_ends_the_work():
    peer = optimize.minimize(smooth, np.zeros(3), method="SLSQP", constraints=BALL, tol=1e-12)
    result = minimize(smooth, BOX, max_evals=120, constraints=BALL, algo="surrogate")
    assert result.fun == pytest.approx(peer.fun, abs=1e-6)


def test_a_round_wastes_little_of_the_budget_on_infeasible_points():
    result = minimize(smooth, BOX, max_evals=160, constraints=BALL, batch_size=16)
    assert result.nfev > 0.85 * 160  # Of random points, 3% are feasible.


def test_a_guess_gives_the_scale_of_a_wide_box():
    result = minimize(smooth, [(-1e9, 3e9)] * 3, x0=[1, 1, 1], max_evals=90)
    assert result.fun < 1e-6


def test_the_regions_of_a_wide_batch_offer_several_minima():
    scheme, run = job("algo=surrogate").scheme, run_of(problem_of(Watched(himmelblau), 2))
    run.batch_size = 24
    state = scheme.start(run)
    for _ in range(8):
        scheme.step(run, state)
    assert len({tuple(np.sign(offer.x)) for offer in state.offer(run) if offer.f < 0.1}) >= 2


@pytest.mark.parametrize(
    "options", [{}, {"batch_size": 16}, {"batch_size": 8, "constraints": BALL}]
)
def test_a_resumed_run_is_the_unbroken_one(options, tmp_path, monkeypatch):
    monkeypatch.setattr(Checkpoint, "is_due", lambda self, pauses=1: pauses == 1)  # At each step.
    options = options | {"max_evals": 64, "seed": 0}
    minimize(unbroken := Watched(smooth), BOX, **options)
    first = Watched(lambda x: smooth(x) if len(first.values) < 40 else 1 / 0)
    with pytest.raises(ZeroDivisionError):
        minimize(first, BOX, checkpoint=tmp_path / "run", **options)
    minimize(second := Watched(smooth), BOX, checkpoint=tmp_path / "run", **options)
    assert first.values + second.values[1:] == unbroken.values  # One call checks the function.
