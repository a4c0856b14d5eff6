import json
import os
import shlex
import shutil
import signal
import sqlite3
import subprocess
import time
import uuid
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
import yaml
from experiment.forking import forked
from mlflow import MlflowClient
from support import command, memopt, results, runs_of, timeless

from memopt import __version__
from memopt.experiment.tracking.store import Store

pytestmark = pytest.mark.slow

SHORT = ("problem.function=[4,5]", "budget.evaluations=6000", "runs=2")
JOB = "function=[4,5] evaluations=6000 runs=2 rma_archive cec2013"
F5 = "F5 evaluations=6000 runs=2 rma_archive"


@pytest.fixture(scope="module")
def tracked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tracked") / "Zoë's 100%25 runs #1"
    folder.mkdir()
    done = forked(folder, *SHORT)
    assert done.returncode == 0 and "Warning" not in done.stderr, done.stderr
    ui_command = shlex.split(done.stdout.split("MLflow: ")[1].splitlines()[0])
    assert ui_command[1:-1] == ["-m", "mlflow", "ui", "--backend-store-uri"]
    assert (folder / "mlflow.db").exists()
    return folder, done, MlflowClient(ui_command[-1])


def test_a_job_is_a_parent_run_and_each_instance_a_child(tracked):
    folder, _, client = tracked
    runs = runs_of(client, "memopt")
    parent, child = runs[JOB], runs[F5]
    assert len(runs) == 3 and {run.info.status for run in runs.values()} == {"FINISHED"}
    assert child.data.tags["mlflow.parentRunId"] == parent.info.run_id
    assert parent.data.tags["memopt.version"] == __version__
    expected = {
        "algo": "rma_archive",
        "crossover": "blx",
        "niching.nd": "2",
        "problem.function": "5",
    }
    assert expected.items() <= child.data.params.items()

    ratios = [record["metrics"]["peak_ratio_1e-5"] for record in results(folder / "outputs")]
    assert child.data.metrics["peak_ratio_1e-5"] == pytest.approx(sum(ratios[2:]) / 2)
    assert parent.data.metrics["peak_ratio_1e-5"] == pytest.approx(sum(ratios) / 4)


def test_a_child_has_curves_its_config_and_its_results(tracked, tmp_path):
    folder, _, client = tracked
    child, records = (
        runs_of(client, "memopt")[F5].info.run_id,
        results(folder / "outputs")[2:],
    )
    best, nd, diversity = (
        sorted((m.step, m.value) for m in client.get_metric_history(child, f"curve/{name}"))
        for name in ("best_f", "nd", "diversity")
    )
    assert best[-1] == (6000, pytest.approx(sum(record["best_f"] for record in records) / 2))
    assert (nd[0][1], nd[-1][1]) == (2, 40) and nd[0][0] >= 70
    assert 3 < len(diversity) <= 50 and all(0 < value < 1 for _, value in diversity)

    artifacts = Path(client.download_artifacts(child, "", str(tmp_path)))
    assert {"optima.png", "convergence.png"} < {path.name for path in artifacts.iterdir()}
    assert yaml.safe_load((artifacts / "config.yaml").read_text())["crossover"]["alpha"] == 0.9
    assert list(map(json.loads, (artifacts / "results.jsonl").read_text().splitlines())) == records


def test_a_job_has_the_mean_of_its_instances_curves(tracked):
    folder, _, client = tracked
    runs = runs_of(client, "memopt")
    job, each = runs.pop(JOB).data.metrics, [run.data.metrics for run in runs.values()]
    errors = np.reshape(
        [record["metrics"]["error"] for record in results(folder / "outputs")], (2, 2)
    )
    logs = np.log10(errors.mean(axis=1).clip(1e-8))
    assert sorted(m["curve/log10_error"] for m in each) == pytest.approx(sorted(logs))
    assert job["curve/log10_error"] == pytest.approx(logs.mean()) and "curve/best_f" not in job
    assert job["curve/diversity"] == pytest.approx(np.mean([m["curve/diversity"] for m in each]))


def history(client, experiment):
    """All that its rows show, but for times and what names their folder."""
    return {
        name: (
            run.info.status,
            run.data.params,
            run.data.tags["memopt.command"].replace(experiment, ""),
            {
                key: sorted(
                    (p.step, p.value) for p in client.get_metric_history(run.info.run_id, key)
                )
                for key in run.data.metrics.keys() - {"seconds"}
            },
        )
        for name, run in runs_of(client, experiment).items()
    }


def test_added_seeds_give_the_rows_of_a_sweep_that_had_them_from_the_start(tmp_path):
    sweep = "-m", "niching.nd=2,3", "problem.function=[4,5]", "budget.evaluations=300"
    for name, runs in ("grown", 1), ("whole", 3):
        words = f"tracking.experiment={name}", f"hydra.sweep.dir={name}", f"runs={runs}"
        assert forked(tmp_path, *sweep, *words).returncode == 0
    client = MlflowClient(f"sqlite:///{tmp_path}/mlflow.db")
    (top,) = (run.info.run_id for n, run in runs_of(client, "grown").items() if "sweep" in n)
    client.set_tag(top, "mlflow.note.content", "For figure 2.")
    done = forked(tmp_path, "resume=grown", "runs=3")
    assert done.returncode == 0 and "Warning" not in done.stderr, done.stderr
    grown = history(client, "grown")
    assert len(grown) == 7 and grown == history(client, "whole")
    job, instance = (grown[name][3] for name in ("nd=3 rma_archive cec2013", "F5 nd=3 rma_archive"))
    assert job["log10_error/F5"] == instance["curve/log10_error"]
    assert "Runs: 12." in Path(
        client.download_artifacts(top, "report.html", str(tmp_path))
    ).read_text("utf-8")
    assert client.get_run(top).data.tags["mlflow.note.content"] == "For figure 2."


SUITE = """import dataclasses
from memopt.problems import cec2013
def suite(note):
    return [
        dataclasses.replace(problem, identity={"name": "mine", "size": size, "note": note})
        for size, problem in enumerate(cec2013.instances([4, 5]))
    ]
"""


def test_each_rows_command_runs_that_row_again_from_any_folder(tmp_path):
    (home := tmp_path / "Zoë's $HOME; x" / "conf/problem").mkdir(parents=True)
    (home / "mine.yaml").write_text("_target_: mine.suite\nnote: none")
    home = home.parents[1]
    (home / "mine.py").write_text(SUITE)
    note = "problem.note='`touch ran` $(touch ran) <b>\"'"
    words = "--config-dir", "conf", "-m", "problem=mine", note, "budget.evaluations=300", "seed=1,2"
    assert forked(home, *words, "hydra.sweep.dir=first").returncode == 0
    first = timeless(results(home / "first"))
    runs = runs_of(MlflowClient(f"sqlite:///{home}/mlflow.db"), "memopt")
    (top,) = (name for name in runs if name.startswith("sweep"))
    rows = {
        top: first,
        "seed=2 rma_archive mine": first[2:],
        "mine size=1 seed=2 rma_archive": first[3:],
    }
    for name, expected in rows.items():
        tags = runs[name].data.tags
        assert f"\n    {tags['memopt.command']}\n" in tags["mlflow.note.content"]
        subprocess.run(
            tags["memopt.command"] + " tracking=none", shell=True, cwd=tmp_path, check=True
        )
        (again,) = (folder for folder in (home / "outputs", home / "multirun") if folder.exists())
        assert timeless(results(again)) == expected and not list(tmp_path.rglob("ran"))
        shutil.rmtree(again)


def test_our_views_leave_room_for_the_users_own(tracked):
    store, prefix = Store(tracked[2].tracking_uri, "views"), "mlflow.sharedViewState."
    families = [uuid.uuid4().hex for _ in range(23)]
    for family in families:
        store.save_view(family, "job", "", [])
        if family == families[0]:  # The user saves it under a name of their own.
            view = store.client.get_experiment(store.experiment_id).tags[prefix + family[:12]]
            store.client.set_experiment_tag(store.experiment_id, prefix + "mine", view)
    tags = store.client.get_experiment(store.experiment_id).tags
    kept = {key.removeprefix(prefix) for key in tags if key.startswith(prefix)}
    assert kept == {"mine", *(family[:12] for family in families[3:])}


@pytest.mark.parametrize("kill", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_job_is_marked_killed_and_keeps_its_finished_runs(tracked, tmp_path, kill):
    client = tracked[2]
    endless = "problem.function=[1,20]", "budget.evaluations=1e15", "budget.target=100"
    process = subprocess.Popen(
        command(*endless, f"tracking.experiment={kill.name}"),
        cwd=tmp_path,
        env=os.environ | {"MLFLOW_TRACKING_URI": client.tracking_uri},
    )
    try:
        while process.poll() is None and not results(tmp_path):
            time.sleep(0.1)
        process.send_signal(kill)
        process.wait(60)
    finally:
        process.kill()
    expected = {"function=[1,20]": "KILLED", "F1": "FINISHED"}
    for _ in range(300):
        statuses = {n.split()[0]: run.info.status for n, run in runs_of(client, kill.name).items()}
        if statuses == expected:
            break
        time.sleep(0.2)
    assert statuses == expected


def test_a_tracking_failure_costs_no_result_and_leaves_the_file_alone(tmp_path):
    (tmp_path / "mlflow.db").write_text("not a database, but somebody's file\n" * 10)
    done = forked(tmp_path, *SHORT)
    assert done.returncode == 0 and len(results(tmp_path)) == 4
    assert "MLflow tracking failed" in done.stderr and "Traceback" not in done.stderr
    assert (tmp_path / "mlflow.db").read_text().startswith("not a database")


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("raise ImportError('cannot import name Pool')", "ImportError: cannot import name Pool"),
        ("import os; os.kill(os.getpid(), 9)", "signal 9 (Killed)"),
    ],
)
def test_when_the_tracking_process_dies_the_user_is_told_why(tmp_path, code, cause):
    (tmp_path / "mlflow.py").write_text(code)
    done = forked(tmp_path, "problem.function=4", "budget.evaluations=500")
    assert done.returncode == 0 and cause in done.stderr and "Traceback" not in done.stderr


def test_a_sweep_in_several_folders_is_tracked_whole_under_a_uri_with_a_query(tmp_path):
    uri = "tracking.uri='sqlite:///store/runs.db?timeout=60'"
    sweep = "-m", "problem.function=4", "budget.evaluations=500", "seed=1,2"
    done = forked(tmp_path, *sweep, "hydra.sweep.dir=mr/${seed}", uri)
    printed = shlex.split(done.stdout.split("MLflow: ")[1].splitlines()[0])[-1]
    assert printed == f"sqlite:///{tmp_path}/store/runs.db?timeout=60"
    client = MlflowClient(printed)
    runs = runs_of(client, "memopt")
    assert [run.info.status for run in runs.values()] == ["FINISHED"] * 3
    top = runs["sweep function=4 evaluations=500 seed=1,2 rma_archive cec2013"].info.run_id
    page = Path(client.download_artifacts(top, "report.html", str(tmp_path))).read_text("utf-8")
    assert "Runs: 2." in page and "convergence on F4" in page


def test_a_resumed_job_has_one_value_at_each_step(tmp_path):
    job = tmp_path / "sweep/0"
    sweep = "-m", "problem.function=4", "budget.evaluations=3000", "runs=3", "hydra.sweep.dir=sweep"
    assert forked(tmp_path, *sweep, "tracking=none").returncode == 0
    whole = results(job)
    (job / "results.jsonl").write_text(json.dumps(whole[0]) + "\n")
    failure = {"status": "FAILED", "error": "The disk is full."}
    (job / "job.json").write_text(json.dumps(json.loads((job / "job.json").read_text()) | failure))
    assert forked(tmp_path, "sweep", module="memopt.upload").returncode == 0
    client = MlflowClient(f"sqlite:///{tmp_path}/mlflow.db")
    before = runs_of(client, "memopt")["rma_archive F4"]
    assert before.data.metrics["error"] == whole[0]["metrics"]["error"]

    assert forked(tmp_path, "resume=sweep", "tracking=mlflow").returncode == 0
    runs = runs_of(client, "memopt")
    after = runs["rma_archive F4"]
    assert [run.info.status for run in runs.values()] == ["FINISHED"] * 2
    assert after.info.run_id == before.info.run_id and "error" not in after.data.tags
    mean = sum(record["best_f"] for record in whole) / 3
    assert [after.data.metrics[k] for k in ("best_f", "curve/best_f")] == pytest.approx([mean] * 2)
    for name in after.data.metrics:
        steps = [point.step for point in client.get_metric_history(after.info.run_id, name)]
        assert len(steps) == len(set(steps))


def test_an_interrupted_sweep_is_killed_and_its_finished_job_is_not(tracked, tmp_path):
    client = tracked[2]
    sweep = "-m", "problem.function=4", "budget.evaluations=500,1e15", "tracking.experiment=cut"
    process = subprocess.Popen(
        command(*sweep), cwd=tmp_path, env=os.environ | {"MLFLOW_TRACKING_URI": client.tracking_uri}
    )
    try:
        while process.poll() is None and not list(tmp_path.glob("multirun/*/1/results.jsonl")):
            time.sleep(0.1)
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130
    finally:
        process.kill()
    for _ in range(300):
        statuses = sorted(run.info.status for run in runs_of(client, "cut").values())
        if statuses == ["FINISHED", "KILLED", "KILLED"]:
            break
        time.sleep(0.2)
    assert statuses == ["FINISHED", "KILLED", "KILLED"]


def test_eight_jobs_on_a_fresh_database_and_a_cold_cache_all_log(tmp_path):
    small = "algo=r3pso", "problem.function=4", "budget.evaluations=500"
    environment = os.environ | {"MEMOPT_CACHE_DIR": str(tmp_path / "cache")}
    jobs = [subprocess.Popen(command(*small), cwd=tmp_path, env=environment) for _ in range(8)]
    assert [job.wait() for job in jobs] == [0] * 8
    assert memopt(tmp_path, *small, "tracking=none", env=environment).stderr.count("Compiling") == 0
    records = results(tmp_path / "outputs")
    assert len(records) == 9 and len({str(record["optima"]) for record in records}) == 1
    runs = MlflowClient(f"sqlite:///{tmp_path}/mlflow.db").search_runs(["1"])
    assert [run.info.status for run in runs] == ["FINISHED"] * 16
    with closing(sqlite3.connect(tmp_path / "mlflow.db")) as database:
        assert database.execute("pragma integrity_check").fetchall() == [("ok",)]
