import json
import os
import shutil
from pathlib import Path
from statistics import fmean

import numpy as np
import optuna
import pytest
from experiment.forking import forked
from hydra.core.override_parser.overrides_parser import OverridesParser
from scipy.stats import rankdata
from support import memopt, results, timeless

from memopt.experiment.tuning import _suggest

QUICK = "tracking=none", "workers=1", "runs=1", "budget.evaluations=300"
UNCOMPILED = os.environ | {"NUMBA_DISABLE_JIT": "1"}  # Quicker, for a small job of a new kind.


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "values", "more"),
    [
        ("nd", "10 50 100", "problem.function=9"),
        ("ri", "0 0.1 0.25 0.5 0.75 0.9 1", "problem.m=9"),
        ("max_rejects", "1 2 5 10 20 50 100", "seed=1"),
    ],
)
def test_a_ready_sweep_and_its_report_take_two_commands(tmp_path, name, values, more):
    done = memopt(tmp_path, "-m", f"+sweep={name}", more, *QUICK, env=UNCOMPILED)
    assert done.returncode == 0, done.stderr
    folder = done.stdout.split()[-1]
    assert forked(tmp_path, folder, module="memopt.report").returncode == 0
    header = (tmp_path / folder / "report-results.csv").read_text().splitlines()[0].split(",")
    assert header[1::2][: len(values.split())] == [f"{name}={value}" for value in values.split()]
    assert ("published nd=50" in header) == (name == "nd")


@pytest.mark.slow
def test_a_job_that_cannot_be_composed_fails_alone(tmp_path):
    algorithms = "algo=rma_archive,sma,smaa"
    done = memopt(tmp_path, "-m", algorithms, "diversity.max_rejects=3", *QUICK, env=UNCOMPILED)
    assert done.returncode == 1 and "Traceback" not in done.stderr
    assert [record["algo"] for record in results(tmp_path)] == ["sma"]
    listed = done.stderr.partition("2 of 3 jobs failed:\n")[2].splitlines()
    assert "no key diversity.max_rejects" in listed[0] and "Did you mean sma?" in listed[2]
    assert "smaa" in (tmp_path / listed[3].split()[-1] / "memopt.log").read_text()


def test_a_fault_in_a_jobs_code_is_in_its_log_and_the_others_go_on(tmp_path):
    (tmp_path / "mine.py").write_text("def instances(function):\n    return 1 / 0\n")
    targets = "problem._target_=mine.instances,memopt.problems.cec2013.instances"
    done = forked(tmp_path, "-m", targets, "problem.function=4", *QUICK)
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
    done = forked(tmp_path, "-m", override)
    assert done.returncode == 1 and advice in done.stderr and "Traceback" not in done.stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("ends", ["0.999,0.9999", "-1001,-1000.5", "1,1.12", "0,1e-9", "0.1,0.9"])
def test_tuning_proposes_many_values_in_any_interval(ends):
    study = optuna.create_study(sampler=optuna.samplers.RandomSampler(0))
    override = OverridesParser.create().parse_override(f"x=interval({ends})")
    values = {float(_suggest(study.ask(), override)[2:]) for _ in range(50)}
    low, high = map(float, ends.split(","))
    assert len(values) > 30 and low <= min(values) and max(values) <= high


@pytest.mark.parametrize(
    ("words", "code", "text"),
    [
        ("-m +sweep=max_rejects --cfg job", 0, "max_rejects: 1\n"),
        ("--multirun niching.nd=7,8 crossover.alpha=interval(0,1) --cfg job --resolve", 0, "nd: 7"),
        ("-m +sweep=nd --info defaults", 0, "sweep/nd"),
        ("-m niching.nd=7,8 --help", 0, "nd: 7"),
        ("--resolve", 1, "needs --cfg"),
        ("--cfg job --info", 1, "only one of --cfg and --info"),
    ],
)
def test_the_flags_that_only_show_take_a_sweep_and_run_nothing(tmp_path, words, code, text):
    done = forked(tmp_path, *words.split())
    assert done.returncode == code and text in done.stdout + done.stderr
    assert "Traceback" not in done.stderr and not list(tmp_path.iterdir())


@pytest.fixture(scope="module")
def tuned(tmp_path_factory):
    """From a start so poor that no local search comes near an optimum."""
    root = tmp_path_factory.mktemp("tuned")
    (root / "sweep").mkdir()
    poor = "# @package _global_\ndefaults: [tune, _self_]\nscheme: {ea_evaluations: 100000}"
    (root / "sweep/poor.yaml").write_text(poor)
    small = "tuning.trials=10", "problem.function=[4,5]", "metric=error", "budget.evaluations=1500"
    sweep = "--config-dir", ".", "+sweep=poor", "niching.updates=3", "hydra.sweep.dir=t"
    done = forked(root, *sweep, *QUICK[:3], *small)
    assert done.returncode == 0, done.stderr
    return root, json.loads((root / "t/tuned.json").read_text())


@pytest.mark.slow
def test_tuning_races_the_best_trials_and_recovers_from_a_poor_start_on_fresh_seeds(tuned):
    folder, summary = tuned[0] / "t", tuned[1]
    runs = {}  # Each candidate's, in the trials and in the race.
    for path in sorted([*folder.glob("trials/*/job.json"), *folder.glob("race/*/job.json")]):
        words = tuple(json.loads(path.read_text())["overrides"][-6:])
        runs.setdefault(words, []).extend(results(path.parent))

    def best(count, seeds):
        """By the mean rank on the two functions, of those that ran on all these seeds."""
        left = [words for words in runs if seeds <= {r["seed"] for r in runs[words]}]
        errors = [
            [
                fmean(
                    r["best_f"]
                    for r in runs[w]
                    if r["seed"] in seeds and r["problem"]["function"] == f
                )
                for w in left
            ]
            for f in (4, 5)
        ]
        totals = dict(zip(left, rankdata(-np.array(errors), axis=1).sum(axis=0), strict=True))
        return {words for words in left if totals[words] <= sorted(totals.values())[count - 1]}

    assert sorted(len(records) // 2 for records in runs.values()) == [1] * 6 + [2, 2, 4, 4]
    assert {words for words in runs if len(runs[words]) > 2} <= best(4, {0})
    assert {words for words in runs if len(runs[words]) > 4} <= best(2, {0, 6})
    assert tuple(summary["overrides"]) in best(1, {0, 6, 7, 8})

    check = [results(folder / "check" / job) for job in "01"]
    assert {record["seed"] for record in check[0] + check[1]} == {1, 2, 3, 4, 5}
    records = runs[tuple(summary["overrides"])], *check
    expected = [fmean(r["metrics"]["error"] for r in each) for each in records]
    assert [summary[key] for key in ("in_tuning", "untuned", "tuned")] == pytest.approx(expected)
    assert summary["winner"] == summary["overrides"] and summary["tuned"] < summary["untuned"]
    config = json.loads((folder / "check/1/job.json").read_text())["config"]
    assert config["niching"]["updates"] == 3 and 40 <= config["scheme"]["population_size"] <= 120


@pytest.mark.slow
def test_a_stopped_tuning_goes_on_to_the_same_winner(tuned, tmp_path):
    folder = shutil.copytree(tuned[0], tmp_path / "copy")
    for name in "check", "race", "trials/7", "trials/8", "trials/9":
        shutil.rmtree(folder / "t" / name)
    (folder / "t/tuned.json").unlink()
    kept = (folder / "t/trials/6/job.json").read_bytes()
    done = forked(folder, "resume=t")
    assert done.returncode == 0, done.stderr
    assert json.loads((folder / "t/tuned.json").read_text()) == tuned[1]
    assert timeless(results(folder)) == timeless(results(tuned[0]))
    assert (folder / "t/trials/6/job.json").read_bytes() == kept


@pytest.mark.slow
def test_the_untuned_values_win_unless_a_trial_beats_them(tmp_path):
    small = "tuning.trials=2", "problem.function=4", "metric=error", "budget.evaluations=1500"
    late = "scheme.ea_evaluations=int(interval(5000,9000))"
    done = forked(tmp_path, "-m", "+sweep=tune", "hydra.sweep.dir=t", late, *QUICK[:3], *small)
    assert "significantly worse" in done.stdout and "Winner: the untuned values" in done.stdout
    assert json.loads((tmp_path / "t/tuned.json").read_text())["winner"] == []


@pytest.mark.slow
def test_a_users_own_sweep_over_their_own_component(tmp_path):
    folder = shutil.copytree(Path(__file__).parents[2] / "examples", tmp_path / "examples")
    (folder / "conf/sweep").mkdir()
    sweep = "# @package _global_\nhydra: {sweeper: {params: {crossover: 'between,blx'}}}"
    (folder / "conf/sweep/mine.yaml").write_text(sweep)
    words = "--config-dir", "conf", "+sweep=mine", "problem=tang"
    done = memopt(folder, *words, *QUICK, env=UNCOMPILED)
    assert done.returncode == 0, done.stderr
    first, second = results(folder)
    assert first["problem"]["name"] == "tang" and first["optima"] != second["optima"]
