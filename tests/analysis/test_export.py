"""A study as a pandas table, and in IOHprofiler's format."""

import json
from pathlib import Path

import numpy as np
import pytest
from analysis.studies import report, run, write, write_curves
from experiment.forking import forked

import memopt
from memopt.analysis import ioh_format
from memopt.analysis.curves import MOST_IMPROVEMENTS, thinned
from memopt.analysis.study import load
from memopt.core import InputError, InputWarning

SAVED = Path(__file__).parents[1] / "compat/saved"


def read_back(folder):
    import iohinspector

    manager = iohinspector.DataManager()
    manager.add_folder(str(folder))
    return manager.load(monotonic=False, include_meta_data=True).to_pandas()


def test_the_table_has_a_row_for_each_run_and_a_column_for_each_swept_key(tmp_path):
    for i, (nd, crossover) in enumerate([(10, "blx"), (50, "blx"), (10, "uniform")]):
        runs = [run("a", s, 100 * i + 10 * f + s, f) for f in (1, 2) for s in range(3)]
        swept = {"niching.nd": str(nd), "crossover": crossover}
        job = {"config": {"niching": {"nd": nd}}, "choices": {"crossover": crossover}}
        write(tmp_path / str(i), runs, swept=swept, **job)
    runs = memopt.load(tmp_path)
    picked = runs.query("`niching.nd` == 50 and `problem.function` == 2 and seed == 1").iloc[0]
    assert (len(runs), picked.error, picked.crossover, picked.instance) == (18, 121, "blx", "F2")
    assert (picked.problem, picked.folder) == ("classic", str(tmp_path / "1"))
    assert memopt.load(str(tmp_path / "0"), [tmp_path / "1", tmp_path / "2"]).equals(runs)
    assert set(memopt.load(tmp_path / "1")["niching.nd"]) == {50}
    with pytest.raises(InputError, match="no such folder"):
        memopt.load(tmp_path / "nowhere")


@pytest.mark.slow
def test_iohinspector_reads_the_evaluation_at_which_a_run_would_have_stopped(tmp_path):
    # It evaluates one point at a time, and so stops at the very one that reaches a target.
    words = "algo=crowding_de problem=bbob problem.dim=2 budget.evaluations=8000 runs=2"
    whole = "problem.function=[1,8] problem.instance=[1,2] hydra.run.dir=j"
    for more in whole, "problem.function=1 budget.target=79.49 hydra.run.dir=t":
        assert forked(tmp_path, *words.split(), *more.split(), "tracking=none").returncode == 0
    assert forked(tmp_path, "j", "--format", "ioh", module="memopt.export").returncode == 0
    data = read_back(tmp_path / "j/ioh")
    keys = ["function_id", "instance", "run_id"]
    ends = data.groupby(keys).agg({"raw_y": "min", "evaluations": "max"})
    runs = memopt.load(tmp_path / "j")
    assert ends.raw_y.tolist() == runs.error.tolist()
    assert ends.evaluations.tolist() == runs.evaluations.tolist()
    hits = data.query("function_id == 1 and instance == 1 and raw_y <= 0.01").groupby("run_id")
    stops = memopt.load(tmp_path / "t").evaluations.tolist()
    assert hits.evaluations.min().tolist() == stops
    lines = (tmp_path / "j/curves.jsonl").read_text().splitlines()[:2]
    for curves, stop in zip((json.loads(line)["curves"] for line in lines), stops, strict=True):
        assert curves["evaluations"][np.argmax(np.less_equal(curves["best_f"], 79.49))] == stop


def test_runs_stay_apart_whatever_their_names_and_first_points(tmp_path):
    names = "../a b", "../a/b", "模因"
    runs = [run(a, s, 5 + s, "x/..", maximise=True, metrics={}) for a in names for s in range(2)]
    curves = [
        {"curves": {"evaluations": [9, 50, 100], "best_f": [None, 1, r["best_f"]]}} for r in runs
    ]
    write_curves(write(tmp_path / "j", runs), runs, curves)
    ioh_format.write(study := load([tmp_path / "j"]), tmp_path / "out")
    data = read_back(tmp_path / "out").groupby(["algorithm_name", "run_id"]).raw_y.apply(list)
    assert data.to_dict() == {(a, s + 1): [-np.inf, 1, 5 + s] for a in names for s in range(2)}
    assert {path.name for path in tmp_path.iterdir()} == {"j", "out"}

    ioh_format.write(study, tmp_path / "out")
    del study.variants[names[2]]
    with pytest.raises(InputError, match="of another export"):
        ioh_format.write(study, tmp_path / "out")


def test_a_long_list_of_improvements_keeps_each_targets_first_hit():
    errors = np.sort(10 ** np.random.default_rng(0).uniform(-10, 4, 30_000))[::-1]
    kept = thinned(errors, [0.0123])
    assert MOST_IMPROVEMENTS / 2 < len(kept) <= MOST_IMPROVEMENTS
    firsts = {int(np.argmax(errors <= target)) for target in [0.0123, *np.logspace(2, -8, 51)]}
    assert firsts | {0, errors.size - 1} < set(kept)


@pytest.mark.parametrize("release", ["0.1.0", "0.2.0"])
def test_a_releases_files_give_a_report_a_table_and_an_export(release, tmp_path):
    job = tmp_path / "job"
    job.mkdir()
    for path in (SAVED / release / "finished").iterdir():
        (job / path.name).write_bytes(path.read_bytes())
    saved = list(map(json.loads, (job / "results.jsonl").read_text().splitlines()))
    assert "credited late" in report(job).tables[1].note
    assert "optima on F2" in (job / "report.html").read_text("utf-8")
    assert memopt.load(job).best_f.tolist() == [each["best_f"] for each in saved]
    ioh_format.write(load([job]), tmp_path / "out")
    ends = read_back(tmp_path / "out").groupby("run_id").raw_y.max()
    assert ends.tolist() == [each["best_f"] for each in saved]


def test_the_table_warns_of_a_job_that_did_not_finish():
    with pytest.warns(InputWarning, match="out.1 is"):
        assert len(memopt.load(SAVED / "0.2.0/sweep/out")) == 1
