import json
import os
import shlex
import signal
import sqlite3
import subprocess
import time
from contextlib import closing
from pathlib import Path

import pytest
import yaml
from mlflow import MlflowClient
from support import command, memopt, results, runs_of

from memopt import __version__
from memopt.experiment.credentials import scrub, without_credentials

SHORT = ("problem.function=[4,5]", "budget.evaluations=6000", "runs=2")


@pytest.fixture(scope="module")
def tracked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tracked") / "Zoë's 100%25 runs #1"
    folder.mkdir()
    done = memopt(folder, *SHORT)
    assert done.returncode == 0 and "Warning" not in done.stderr, done.stderr
    ui_command = shlex.split(done.stdout.split("MLflow: ")[1].splitlines()[0])
    assert ui_command[1:-1] == ["-m", "mlflow", "ui", "--backend-store-uri"]
    assert (folder / "mlflow.db").exists()
    return folder, done, MlflowClient(ui_command[-1])


def test_a_job_is_a_parent_run_and_each_instance_a_child(tracked):
    folder, _, client = tracked
    runs = runs_of(client, "memopt")
    parent, child = runs["rma_archive cec2013"], runs["rma_archive F5"]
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
        runs_of(client, "memopt")["rma_archive F5"].info.run_id,
        results(folder / "outputs")[2:],
    )
    best, nd, diversity = (
        sorted((m.step, m.value) for m in client.get_metric_history(child, f"curve/{name}"))
        for name in ("best_f", "nd", "diversity")
    )
    assert best[-1] == (6000, pytest.approx(sum(record["best_f"] for record in records) / 2))
    assert (nd[0], nd[-1][1]) == ((70, 2), 40)
    assert 3 < len(diversity) <= 50 and all(0 < value < 1 for _, value in diversity)

    artifacts = Path(client.download_artifacts(child, "", str(tmp_path)))
    assert {"optima.png", "convergence.png"} < {path.name for path in artifacts.iterdir()}
    assert yaml.safe_load((artifacts / "config.yaml").read_text())["crossover"]["alpha"] == 0.9
    assert list(map(json.loads, (artifacts / "results.jsonl").read_text().splitlines())) == records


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
    expected = {"rma_archive cec2013": "KILLED", "rma_archive F1": "FINISHED"}
    for _ in range(300):
        statuses = {name: run.info.status for name, run in runs_of(client, kill.name).items()}
        if statuses == expected:
            break
        time.sleep(0.2)
    assert statuses == expected


def test_a_tracking_failure_costs_no_result_and_leaves_the_file_alone(tmp_path):
    (tmp_path / "mlflow.db").write_text("not a database, but somebody's file\n" * 10)
    done = memopt(tmp_path, *SHORT)
    assert done.returncode == 0 and len(results(tmp_path)) == 4
    assert "MLflow tracking failed" in done.stderr and "Traceback" not in done.stderr
    assert (tmp_path / "mlflow.db").read_text().startswith("not a database")


def test_credentials_are_cut_from_a_uri():
    text = '{"uri": "postgresql://me:p@ss@127.0.0.1/db", "mail": "a@b"}'
    assert without_credentials(text) == '{"uri": "postgresql://127.0.0.1/db", "mail": "a@b"}'
    assert "k3y" not in without_credentials("mysql://127.0.0.1/db?user=me&password=k3y&a=1")
    assert without_credentials("sqlite:////home/a@b/mlflow.db") == "sqlite:////home/a@b/mlflow.db"
    assert scrub("a/b@ was refused", "http://me:a%2Fb%40@127.0.0.1") == "*** was refused"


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
