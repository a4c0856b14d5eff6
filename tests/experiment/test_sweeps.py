import json
import shutil
from pathlib import Path
from statistics import fmean

import pytest
from support import memopt, results

QUICK = "tracking=none", "workers=1", "runs=1", "budget.evaluations=300"


@pytest.mark.parametrize(
    ("name", "values", "more"),
    [
        ("nd", "10 50 100", "problem.function=9"),
        ("ri", "0 0.1 0.25 0.5 0.75 0.9 1", "problem.m=9"),
        ("max_rejects", "1 2 5 10 20 50 100", "seed=1"),
    ],
)
def test_a_ready_sweep_and_its_report_take_two_commands(tmp_path, name, values, more):
    done = memopt(tmp_path, "-m", f"+sweep={name}", more, *QUICK)
    assert done.returncode == 0, done.stderr
    folder = done.stdout.split()[-1]
    assert memopt(tmp_path, folder, module="memopt.report").returncode == 0
    header = (tmp_path / folder / "report-results.csv").read_text().splitlines()[0].split(",")
    assert header[1::2][: len(values.split())] == [f"{name}={value}" for value in values.split()]
    assert ("published nd=50" in header) == (name == "nd")


def test_a_job_that_cannot_be_composed_fails_alone(tmp_path):
    algorithms = "algo=rma_archive,sma,smaa"
    done = memopt(tmp_path, "-m", algorithms, "diversity.max_rejects=3", *QUICK)
    assert done.returncode == 1 and "Traceback" not in done.stderr
    assert [record["algo"] for record in results(tmp_path)] == ["sma"]
    listed = done.stderr.partition("2 of 3 jobs failed:\n")[2].splitlines()
    assert "no key diversity.max_rejects" in listed[0] and "Did you mean sma?" in listed[2]
    assert "smaa" in (tmp_path / listed[3].split()[-1] / "memopt.log").read_text()


def test_a_fault_in_a_jobs_code_is_in_its_log_and_the_others_go_on(tmp_path):
    (tmp_path / "mine.py").write_text("def instances(function):\n    return 1 / 0\n")
    targets = "problem._target_=mine.instances,memopt.problems.cec2013.instances"
    done = memopt(tmp_path, "-m", targets, "problem.function=4", *QUICK)
    assert done.returncode == 1 and len(results(tmp_path)) == 1
    assert "ZeroDivisionError" in done.stderr.partition("1 of 2 jobs failed")[2]
    assert "return 1 / 0" in next(tmp_path.glob("multirun/*/0/memopt.log")).read_text()


@pytest.mark.parametrize(
    ("override", "advice"),
    [
        ("+sweep=n", "Did you mean nd?"),
        ("seed=range(0,1000000000)", "over 10,000 jobs"),
        ("crossover.alpha=interval(0,1)", "List the values"),
        ("tracking=none,mlflow", "cannot be swept"),
        ("niching.ndd=1,2", "Did you mean niching.nd?"),
    ],
)
def test_a_sweep_that_cannot_start_says_why(tmp_path, override, advice):
    done = memopt(tmp_path, "-m", override)
    assert done.returncode == 1 and advice in done.stderr and "Traceback" not in done.stderr
    assert not list(tmp_path.iterdir())


def test_tuning_picks_the_best_trial_and_checks_it_on_fresh_seeds(tmp_path):
    small = "tuning.trials=5", "tuning.check_runs=4", "problem.function=[6,7]", "metric=error"
    done = memopt(tmp_path, "-m", "+sweep=tune", "niching.updates=3", *small, *QUICK)
    assert done.returncode == 0, done.stderr
    (folder,) = (tmp_path / "multirun").iterdir()
    tuned = json.loads((folder / "tuned.json").read_text())

    def mean_error(job):
        return fmean(record["metrics"]["error"] for record in results(job))

    best = min((folder / "trials").glob("[0-9]"), key=mean_error)
    configs = [
        json.loads((job / "job.json").read_text())["config"] for job in (best, folder / "check/1")
    ]
    for node in "scheme", "niching", "crossover":
        assert configs[0][node] == configs[1][node]
    assert configs[0]["niching"]["updates"] == 3 and len(tuned["overrides"]) == 6
    assert 40 <= configs[0]["scheme"]["population_size"] <= 120
    assert {record["seed"] for record in results(folder / "trials")} == {0}
    assert {record["seed"] for record in results(folder / "check")} == {1, 2, 3, 4}
    expected = [mean_error(job) for job in (best, folder / "check/0", folder / "check/1")]
    assert [tuned[key] for key in ("in_tuning", "untuned", "tuned")] == pytest.approx(expected)


def test_a_users_own_sweep_over_their_own_component(tmp_path):
    folder = shutil.copytree(Path(__file__).parents[2] / "examples", tmp_path / "examples")
    (folder / "conf/sweep").mkdir()
    sweep = "# @package _global_\nhydra: {sweeper: {params: {crossover: 'between,blx'}}}"
    (folder / "conf/sweep/mine.yaml").write_text(sweep)
    done = memopt(folder, "--config-dir", "conf", "+sweep=mine", "problem=tang", *QUICK)
    assert done.returncode == 0, done.stderr
    first, second = results(folder)
    assert first["problem"]["name"] == "tang" and first["optima"] != second["optima"]
