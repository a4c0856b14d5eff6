"""Against a real PostgreSQL server on loopback."""

import json
import os
import shlex
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psycopg2
import pytest
from experiment.forking import forked
from mlflow import MlflowClient
from support import runs_of

PROGRAMS = max(Path("/usr/lib/postgresql").glob("*/bin"), default=None)
PASSWORD = "hunter2"
pytestmark = [pytest.mark.slow, pytest.mark.skipif(not PROGRAMS, reason="PostgreSQL is missing")]


@pytest.fixture
def address():
    owner = {"user": "postgres"} if os.geteuid() == 0 else {}  # It refuses to run as root.
    with socket.create_server(("127.0.0.1", 0)) as spare:
        port = spare.getsockname()[1]
    with tempfile.TemporaryDirectory() as folder:  # That user cannot enter pytest's.
        Path(folder, "password").write_text(PASSWORD)
        for path in (folder, Path(folder, "password")) if owner else ():
            shutil.chown(path, "postgres")
        options = "--username=me --pwfile=password --auth=scram-sha-256 -E UTF8 --no-locale -N"
        subprocess.run(
            [PROGRAMS / "initdb", *options.split(), "data"], cwd=folder, check=True, **owner
        )
        options = f"-D data -h 127.0.0.1 -p {port} -F --unix_socket_directories="
        server = subprocess.Popen([PROGRAMS / "postgres", *options.split()], cwd=folder, **owner)
        try:
            address = f"127.0.0.1:{port}/postgres"
            for _ in range(300):
                with suppress(psycopg2.OperationalError):
                    psycopg2.connect(f"postgresql://me:{PASSWORD}@{address}").close()
                    break
                time.sleep(0.1)
            yield address
        finally:
            server.send_signal(signal.SIGINT)
            server.wait()


def test_a_sweep_is_tracked_and_the_printed_uri_opens_its_view(address, tmp_path, monkeypatch):
    uri = f"tracking.uri='postgresql+psycopg2://me:{PASSWORD}@{address}'"
    sweep = "-m", "niching.nd=2,3", "problem.function=[4,5]", "budget.evaluations=300"
    done = forked(tmp_path, *sweep, uri)
    assert done.returncode == 0 and "PGPASSWORD" in done.stdout, done.stderr
    monkeypatch.setenv("PGPASSWORD", PASSWORD)
    monkeypatch.chdir(tmp_path)
    client = MlflowClient(shlex.split(done.stdout.split("MLflow: ")[1].splitlines()[0])[-1])
    runs = runs_of(client, "memopt").values()
    assert [run.info.status for run in runs] == ["FINISHED"] * 7

    experiment = client.get_experiment_by_name("memopt")
    (view,) = (json.loads(v) for key, v in experiment.tags.items() if "sharedViewState" in key)
    state = json.loads(view["state"])
    shown = client.search_runs(
        [experiment.experiment_id], state["searchFilter"], order_by=[state["orderByKey"]]
    )
    assert [run.info.run_name.split()[0] for run in shown] == ["nd=2", "nd=3", "sweep"]

    files = [path for path in tmp_path.rglob("*") if path.is_file()]
    assert any(path.match("mlflow-artifacts/*/artifacts/report.html") for path in files)
    texts = [done.stdout, done.stderr, *(repr(run.data.tags) for run in runs)]
    assert PASSWORD not in "".join([*texts, *(path.read_text("latin-1") for path in files)])
