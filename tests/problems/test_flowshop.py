from itertools import permutations

import numpy as np
import pytest
from support import job

from memopt.core import Budget, InputError
from memopt.core.search import solve
from memopt.encodings.moves import Move
from memopt.encodings.permutation import INSERTION
from memopt.problems import flowshop
from memopt.problems.flowshop_file import generate_times, read_times

TIMES = [[5, 2, 9], [1, 7, 3]]
TAILLARD = "number of jobs, number of machines, ... :\n 3 2 77 20 18\nprocessing times :\n"
TAILLARD += " 5 2 9\n 1 7 3\n"


def read(folder, text):
    (folder / "shop.txt").write_text(text)
    return [times.tolist() for times in read_times(str(folder / "shop.txt"))]


def makespan(times, order):
    ends = np.zeros((len(times) + 1, len(order) + 1))
    for machine, place in np.ndindex(times.shape):
        start = max(ends[machine, place + 1], ends[machine + 1, place])
        ends[machine + 1, place + 1] = start + times[machine, order[place]]
    return ends[-1, -1]


def test_the_generator_gives_taillards_first_instance():
    times = generate_times(20, 5, 873654221)
    assert times[0, :5].tolist() == [54, 83, 15, 71, 77]
    assert times[-1, -5:].tolist() == [87, 58, 18, 68, 28]


@pytest.mark.parametrize("is_scan", [False, True])
@pytest.mark.parametrize(("jobs", "machines"), [(2, 1), (3, 6), (7, 4)])
def test_every_insertions_cost_stays_that_of_a_plain_schedule(jobs, machines, is_scan):
    rng, times = np.random.default_rng(jobs), generate_times(jobs, machines, 12345)
    objective = flowshop.instances(None, jobs, machines, 12345)[0].objective
    moves, x = [Move(INSERTION, *ij) for ij in permutations(range(jobs), 2)], rng.permutation(jobs)

    def after(move):
        return np.insert(np.delete(x, move.i), move.j, x[move.i])

    objective.track(x)
    for _ in range(10):
        assert objective.evaluate(x) == makespan(times, x)
        for k in range(len(moves)) if is_scan else rng.permutation(len(moves)):
            change = makespan(times, after(moves[k])) - makespan(times, x)
            assert objective.move_cost(x, moves[k]) == change
        x = after(move := moves[rng.integers(len(moves))])
        objective.follow(x, move)


@pytest.mark.parametrize(
    "text", [TAILLARD, "3,2,\r\n5,2,9\r\n,,\r\n1,7,3.0", "3 2\n5 1\n2 7\n9 3\n"]
)
def test_a_file_is_read_with_a_row_for_each_machine_or_for_each_job(tmp_path, text):
    assert read(tmp_path, text) == [TIMES]


def test_a_file_of_several_instances_is_a_suite(tmp_path):
    assert read(tmp_path, TAILLARD + "1 1\n4\n") == [TIMES, [[4]]]
    problems = flowshop.instances(str(tmp_path / "shop.txt"))
    assert [problem.identity["instance"] for problem in problems] == [1, 2]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("times\n", "has no numbers"),
        ("2001 2\nx", "line 1.*1 to 2,000 jobs"),
        ("3 201\nx", "line 1.*1 to 200 machines"),
        ("3 2\n5 2 9\n", "1 rows of times follow it, not 2"),
        ("3 2\n5 2 9\n1 7\n", "line 3.*has 2 times, and should have 3"),
        ("3 2\n0 5 1 1\n", "line 2.*has 4 times, and should have 3 or 2"),
        ("3 2\n5 2 9\n1 -7 3\n", "line 3.*the time -7"),
        ("3 2\nNaN 2 9\n1 7 3\n", "line 2.*'NaN' is not a whole number"),
        (TAILLARD + "4 4 4\n", "line 6.*0 rows of times"),
        ("1 1\n4\n" * 121, "line 241.*120 instances at most"),
    ],
)
def test_a_bad_file_is_refused_with_the_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


@pytest.mark.slow
def test_a_search_by_the_costs_comes_close_to_the_optimum_of_taillards_first_instance():
    made = job("algo=sma", "problem=flowshop", "local_search=tabu", "scheme.ls_evaluations=50")
    best = solve(made.scheme, made.problems[0], Budget(20_000), 0).best
    assert 1278 <= best.f == makespan(generate_times(20, 5, 873654221), best.x) <= 1.02 * 1278
