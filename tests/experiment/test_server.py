"""Against a real MLflow server on loopback, and its UI in Chromium."""

import json
import os
import re
import shutil
import signal
import socket
import subprocess
import threading
import time
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
import requests
from experiment.forking import forked
from mlflow import MlflowClient
from playwright.sync_api import expect, sync_playwright
from support import command, memopt, results, runs_of

pytestmark = pytest.mark.slow

SHORT = ("problem.function=[4,5]", "budget.evaluations=3000", "runs=2")
PASSWORD = "hunter2"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("server")
    with socket.create_server(("127.0.0.1", 0)) as spare:
        port = spare.getsockname()[1]
    options = "--backend-store-uri sqlite:///mlflow.db --host 127.0.0.1 --workers 1 --port"
    process = subprocess.Popen(
        command("server", *options.split(), port, module="mlflow"),
        cwd=folder,
        stdout=subprocess.DEVNULL,
        env=os.environ | {"MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"},
        start_new_session=True,
    )
    try:
        for _ in range(600):
            with suppress(requests.ConnectionError):
                if requests.get(f"http://127.0.0.1:{port}/health", timeout=60).ok:
                    break
            time.sleep(0.2)
        yield f"127.0.0.1:{port}", folder
    finally:
        os.killpg(process.pid, signal.SIGKILL)
        process.wait()


@pytest.fixture(scope="module")
def sweep(server, tmp_path_factory):
    folder = tmp_path_factory.mktemp("sweep")
    tracking = f"tracking.uri=http://me:{PASSWORD}@{server[0]}"
    launcher = "hydra/launcher=submitit_local"
    return folder, memopt(folder, "-m", launcher, tracking, "niching.nd=2,0,5", *SHORT)


def test_a_sweep_through_submitit_lands_on_the_server_with_true_statuses(server, sweep):
    folder, done = sweep
    assert done.returncode == 1 and "1 of 3 jobs failed:\n  nd=0: niching.nd=0 is" in done.stderr
    runs = runs_of(MlflowClient(f"http://{server[0]}"), "memopt")
    top = runs.pop("sweep nd=2,0,5 function=[4,5] evaluations=3000 rma_archive cec2013")
    failed = runs.pop("nd=0 rma_archive")
    assert (top.info.status, failed.info.status) == ("FAILED", "FAILED")
    assert "niching.nd=0 is not allowed" in failed.data.tags["error"]
    assert len(runs) == 6 and {run.info.status for run in runs.values()} == {"FINISHED"}
    job, instance = runs["nd=5 rma_archive cec2013"], runs["F5 nd=5 rma_archive"]
    assert job.data.tags["mlflow.parentRunId"] == top.info.run_id
    assert instance.data.tags["mlflow.parentRunId"] == job.info.run_id
    assert instance.data.params["niching.nd"] == "5"
    errors = [record["metrics"]["error"] for record in results(folder)[-2:]]
    assert instance.data.metrics["error"] == pytest.approx(sum(errors) / 2)


def test_the_password_is_nowhere(server, sweep):
    folder, done = sweep
    assert forked(folder, "multirun", module="memopt.report").returncode == 0
    files = [path for root in (folder, server[1]) for path in root.rglob("*") if path.is_file()]
    assert {"report.html", "config.yaml", "mlflow.db"} < {path.name for path in files}
    assert [path for path in files if PASSWORD.encode() in path.read_bytes()] == []
    assert PASSWORD not in done.stdout + done.stderr


@pytest.mark.parametrize("listens", [False, True])
def test_a_dead_server_costs_a_warning_and_the_upload_repeats_nothing(server, tmp_path, listens):
    with socket.socket() as dead:
        dead.bind(("127.0.0.1", 0))
        if listens:
            dead.listen()
        uri = f"http://me:{PASSWORD}@127.0.0.1:{dead.getsockname()[1]}"
        done = forked(tmp_path, f"tracking.uri={uri}", f"tracking.experiment=x{listens}", *SHORT)
    assert done.returncode == 0 and len(results(tmp_path)) == 4
    assert "does not answer" in done.stderr and "memopt.upload" in done.stderr
    assert PASSWORD not in done.stderr

    client = MlflowClient(uri := f"http://{server[0]}")
    for _ in range(2):
        assert forked(tmp_path, "outputs", "--uri", uri, module="memopt.upload").returncode == 0
        runs = runs_of(client, f"x{listens}")
        assert sorted(name.split()[0] for name in runs) == ["F4", "F5", "function=[4,5]"]
        for run in runs.values():
            assert len(client.get_metric_history(run.info.run_id, "error")) == 1


@contextmanager
def proxy(address, answer):
    """`answer(run, forward)` is asked for each request. `run` names any that is being made."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            run = json.loads(body)["run_name"] if self.path.endswith("runs/create") else ""
            headers = {"Content-Type": self.headers.get("Content-Type")}
            url = f"http://{address}{self.path}"
            reply = answer(
                run, lambda: requests.request(self.command, url, data=body, headers=headers)
            )
            self.send_response(503 if reply is None else reply.status_code)
            self.end_headers()
            self.wfile.write(b"" if reply is None else reply.content)

        do_POST = do_PUT = do_GET

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as front:
        threading.Thread(target=front.serve_forever, daemon=True).start()
        try:
            yield f"tracking.uri=http://127.0.0.1:{front.server_port}"
        finally:
            front.shutdown()


def statuses(server, experiment):
    runs = runs_of(MlflowClient(f"http://{server[0]}"), experiment)
    return {name.split()[0]: run.info.status for name, run in runs.items()}


TINY = "-m", "problem.function=4", "budget.evaluations=500"


def test_a_deleted_run_and_two_seconds_of_503_touch_no_other_run(server, tmp_path):
    outage = [0.0]

    def answer(run, forward):
        reply = forward() if time.time() > outage[0] else None
        if reply and run.startswith("seed=1"):
            MlflowClient(f"http://{server[0]}").delete_run(reply.json()["run"]["info"]["run_id"])
        if (
            run.startswith("seed=2") and not outage[0]
        ):  # The run is made, but its maker is not told.
            outage[0], reply = time.time() + 2, None
        return reply

    with proxy(server[0], answer) as uri:
        done = forked(tmp_path, *TINY, "seed=1,2,3", uri, "tracking.experiment=blip")
    assert outage[0] and "MLflow: http" in done.stdout and "failed" not in done.stderr, done.stderr
    assert statuses(server, "blip") == dict.fromkeys(["sweep", "seed=2", "seed=3"], "FINISHED")


def test_a_server_that_comes_back_after_the_sweep_has_ended_still_gets_it(server, tmp_path):
    is_down = []

    def answer(run, forward):
        is_down.extend([True] * (run.startswith("seed=2") and not is_down))
        return None if any(is_down) else forward()

    with proxy(server[0], answer) as uri:
        done = forked(tmp_path, *TINY, "seed=1,2", uri, "tracking.experiment=late")
        assert done.returncode == 0 and "error 503" in done.stderr and len(results(tmp_path)) == 2
        assert statuses(server, "late")["sweep"] == "RUNNING"
        is_down[0] = False
        for _ in range(300):
            if statuses(server, "late")["sweep"] != "RUNNING":
                break
            time.sleep(0.2)
    assert statuses(server, "late") == dict.fromkeys(["sweep", "seed=1", "seed=2"], "FINISHED")


def test_uploading_a_sweep_that_was_tracked_adds_nothing(server, sweep):
    client = MlflowClient(f"http://{server[0]}")
    before = {name: run.to_dictionary() for name, run in runs_of(client, "memopt").items()}
    assert forked(sweep[0], "multirun", module="memopt.upload").returncode == 0
    assert {name: run.to_dictionary() for name, run in runs_of(client, "memopt").items()} == before


@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed")
def test_in_a_browser_a_user_sees_each_job_compares_two_and_opens_what_they_hold(
    server, sweep, tmp_path
):
    flags = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-sync"]
    flags += ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
    expect.set_options(timeout=60_000)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=flags)
        page = browser.new_page(viewport={"width": 1500, "height": 900})
        page.route("**/assistant/**", lambda route: route.abort())  # It looks for local models.
        page.goto(link := re.search(r"MLflow: (http\S+)", sweep[1].stdout)[1])

        def row(name):
            return page.locator(".ag-row").filter(has_text=name)

        def expect_each_jobs_figures():
            for nd, job in ("2", "0"), ("5", "2"):
                (folder,) = sweep[0].glob(f"multirun/*/{job}")
                ratio = sum(record["metrics"]["peak_ratio"] for record in results(folder)) / 4
                name = row(f"nd={nd} rma_archive cec2013")
                place = name.get_attribute("row-index", timeout=60_000)
                value, metric = (
                    page.locator(f".ag-row[row-index='{place}'] [col-id*='{key}']")
                    for key in ("niching.nd", "peak_ratio")
                )
                for cell in name, value, metric:
                    expect(cell).to_be_in_viewport(ratio=0.99)
                assert value.inner_text() == nd and float(metric.inner_text()) == pytest.approx(
                    ratio
                )

        expect_each_jobs_figures()  # Before any click.
        expect(page.get_by_text("4 matching runs")).to_be_visible()  # Three jobs, and the sweep.
        page.screenshot(path=tmp_path / "runs.png")
        job, failed, top = (
            link.partition("#")[0]
            + page.get_by_role("link", name=name).get_attribute("href").partition("?")[0]
            for name in ("nd=5 rma_archive", "nd=0 rma_archive", "sweep nd=2,0,5")
        )

        page.get_by_role("button", name="Override saved view").click()  # As the docs advise.
        page.locator("label:has(input[value=CHART])").click()
        chart = page.get_by_test_id("experiment-view-compare-runs-card").filter(
            has_text="curve/diversity"
        )
        lines = chart.locator(".scatterlayer .js-line")
        expect(lines.nth(1)).to_be_attached()
        assert len({line.evaluate("line => line.style.stroke") for line in lines.all()}) == 2
        page.screenshot(path=tmp_path / "charts.png")
        page.locator("label:has(input[value=TABLE])").click()

        page.get_by_role("link", name="nd=5 rma_archive").click()
        shown = page.locator("code").filter(has_text="-m memopt")
        expect(shown).to_be_visible()
        tags = MlflowClient(f"http://{server[0]}").get_run(job.rpartition("/")[2]).data.tags
        assert shown.inner_text() == tags["memopt.command"] and "niching.nd=5" in shown.inner_text()
        page.screenshot(path=tmp_path / "job.png")
        page.go_back()
        expect_each_jobs_figures()

        for name in "nd=2 rma_archive", "nd=5 rma_archive":
            row(name).locator(".ag-selection-checkbox").first.click()
        page.get_by_role("button", name="Compare").click()
        expect(page.get_by_role("row", name=re.compile(r"niching.nd (2 5|5 2)"))).to_be_attached()
        page.screenshot(path=tmp_path / "compare.png")

        page.goto(failed)
        expect(
            page.get_by_text("What went wrong: niching.nd=0 is not allowed").first
        ).to_be_visible()

        page.goto(f"{top}/artifacts/results.png")
        page.wait_for_function("[...document.images].some(image => image.naturalWidth == 660)")
        page.screenshot(path=tmp_path / "plot.png")

        page.get_by_text("report-results.csv").click()
        expect(page.get_by_role("columnheader", name="nd=5 margin")).to_be_attached()
        page.screenshot(path=tmp_path / "table.png")

        page.get_by_text("report.html").click()
        report = page.frame_locator("iframe")
        expect(report.get_by_text(re.compile(r"^(Best|.*[Tt]ie).*nd=")).first).to_be_visible()
        assert report.locator("img").first.evaluate("image => image.naturalWidth")
        page.screenshot(path=tmp_path / "report.png")

        page.goto(link.partition("#")[0] + "#/")
        expect(page.get_by_text("Model training (top left)").first).to_be_visible()
        page.get_by_text("Model training", exact=True).click()
        page.get_by_test_id("experiment-list-item-link").get_by_text("memopt", exact=True).click()
        expect_each_jobs_figures()
