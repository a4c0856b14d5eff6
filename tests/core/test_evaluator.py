import math

import numpy as np
import pytest
from support import Spy, problem_of, run_of

from memopt.core import Real
from memopt.core.budget import Budget
from memopt.core.population import Solution, distinct


def test_evaluations_past_the_budget_are_refused():
    spy = Spy()
    run = run_of(problem_of(spy, dim=1), evaluations=2)
    assert [run.evaluator.evaluate(np.array([x])) for x in (3.0, 2.0, 1.0)] == [9, 4, math.inf]
    assert len(spy.points) == run.evaluations == 2
    assert (run.stop_reason, run.evaluator.best_x[0]) == ("evaluations", 2)


@pytest.mark.parametrize("maximise", [False, True])
@pytest.mark.parametrize("value", [math.nan, math.inf, -math.inf])
def test_what_is_not_finite_ranks_last(value, maximise):
    evaluator = run_of(problem_of(Spy(lambda x: x[0]), dim=1, maximise=maximise)).evaluator
    fs = [evaluator.evaluate(np.array([x])) for x in (value, 3.0, value)]
    assert fs == [math.inf, -3 if maximise else 3, math.inf]
    assert evaluator.best_x[0] == 3


def test_a_target_is_in_the_problems_own_sense():
    run = run_of(problem_of(Spy(lambda x: x[0]), dim=1, maximise=True), target=2)
    run.evaluator.evaluate(np.array([1.0]))
    assert not run.finished
    run.evaluator.evaluate(np.array([2.0]))
    assert run.stop_reason == "target"


def test_progress_is_the_largest_fraction_spent():
    run = run_of(problem_of(Spy()), evaluations=10, crossovers=4)
    run.evaluator.evaluate(np.zeros(3))
    assert run.progress == 0.1
    run.evaluator.count_crossover()
    assert run.progress == 0.25


def test_a_given_limit_replaces_the_default_ones_and_a_target_alone_keeps_them():
    default = Budget(evaluations=100, target=0)
    assert Budget().or_default(default) == default
    assert Budget(seconds=1).or_default(default) == Budget(seconds=1)
    assert Budget(target=5).or_default(default) == Budget(evaluations=100, target=5)


def test_offered_solutions_are_distinct_finite_and_best_first():
    points = [(0.5, 3), (0.1, 2), (0.1005, 1), (0.9, math.inf), (0.102, 4)]
    offered = distinct(Real.box(0, 1, 1), [Solution(np.array([x]), f, 0, 0) for x, f in points])
    assert [s.f for s in offered] == [1, 3, 4]
