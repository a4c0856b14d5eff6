import csv
import os
import re
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import ioh
import pytest
from experiment.forking import forked
from llvmlite.binding import ModuleRef
from support import command, memopt, results, timeless

from memopt.config.catalogue import GROUPS, choices
from memopt.experiment.cli import _resend_interrupt

SHORT = ("tracking=none", "problem.function=[4,13]", "budget.evaluations=6000", "runs=2", "seed=3")


@pytest.fixture(scope="module")
def short_job(tmp_path_factory):
    folder = tmp_path_factory.mktemp("job")
    done = memopt(folder, "+algo=rma_archive", "problem=cec2013", "competition_files=true", *SHORT)
    assert done.returncode == 0, done.stderr
    return folder, done


def test_each_run_is_a_line_whose_values_ioh_confirms(short_job):
    records = results(short_job[0])
    assert [(r["problem"]["function"], r["seed"]) for r in records] == [
        (4, 3),
        (4, 4),
        (13, 3),
        (13, 4),
    ]
    for record in records:
        number = record["problem"]["function"]
        oracle = ioh.iohcpp.problem.CEC2013.create(1100 + number, 1, 2)
        assert record["problem"] == {"name": "cec2013", "function": number, "dim": 2}
        assert (record["format"], record["algo"]) == (1, "rma_archive")
        assert (record["evaluations"], record["stop_reason"]) == (6000, "evaluations")
        assert record["best_f"] == pytest.approx(oracle(record["best_x"]), abs=1e-7)
        fs = [optimum["f"] for optimum in record["optima"]]
        assert fs == pytest.approx([oracle(optimum["x"]) for optimum in record["optima"]], abs=1e-7)
        assert fs == sorted(fs, reverse=True) and fs[0] == record["best_f"]
        assert 0 < record["metrics"]["peak_ratio_1e-5"] <= record["metrics"]["peak_ratio_1e-1"]


def test_the_table_has_our_means_beside_the_thesiss(short_job):
    folder, done = short_job
    ours = sum(r["metrics"]["peak_ratio_1e-5"] for r in results(folder)[2:]) / 2
    assert re.search(rf"^F13 .* {ours:.3f} \(0\.997\)", done.stdout, re.MULTILINE)
    assert "100%" in done.stderr
    assert [path.name for path in folder.iterdir()] == ["outputs"]


def test_competition_files_hold_the_offered_solutions(short_job):
    folder = short_job[0]
    files = sorted(folder.rglob("*.dat"))
    assert [f.stem for f in files] == [f"problem{n:03}run{r:03}" for n in (4, 13) for r in (1, 2)]
    for file, record in zip(files, results(folder), strict=True):
        rows = [line.split() for line in file.read_text().splitlines()]
        assert all((r[2], r[4], r[7]) == ("=", "@", "1") and 0 < int(r[5]) <= 6000 for r in rows)
        written = sorted((float(r[3]), [float(r[0]), float(r[1])]) for r in rows)
        assert written == sorted((o["f"], o["x"]) for o in record["optima"])


@pytest.mark.slow
def test_results_depend_on_neither_workers_nor_the_plus(short_job, tmp_path):
    assert memopt(tmp_path, "algo=rma_archive", "workers=2", *SHORT).returncode == 0
    assert timeless(results(tmp_path)) == timeless(results(short_job[0]))


@pytest.mark.slow
def test_a_parallel_sweep_gives_the_same_results_and_a_bad_value_fails_its_own_job(
    short_job, tmp_path
):
    done = memopt(tmp_path, "-m", "hydra/launcher=joblib", "niching.nd=0,2", *SHORT)
    assert done.returncode == 1
    assert "niching.nd=0 is not allowed" in done.stderr and "Traceback" not in done.stderr
    assert timeless(results(tmp_path / "multirun")) == timeless(results(short_job[0]))


@pytest.mark.parametrize(
    ("override", "advice"),
    [
        ("+algo=rma_archiv", "Did you mean rma_archive?"),
        ("problem=cec203", "Did you mean cec2013?"),
        ("crossover=null", "blx"),
        ("crosover=pbx", "Did you mean crossover?"),
        ("+crosover=pbx", "Did you mean crossover?"),
        ("niching.ndd=3", "Did you mean niching.nd?"),
        ("niching.nd=0", "from 1"),
        ("seed", "key=value"),
    ],
)
def test_bad_input_gets_a_few_lines_and_starts_nothing(tmp_path, override, advice):
    done = forked(tmp_path, override)
    assert done.returncode == 1 and done.stdout == ""
    assert override.lstrip("+") in done.stderr and advice in done.stderr
    assert len(done.stderr.splitlines()) <= 4 and "Traceback" not in done.stderr
    assert not [*tmp_path.rglob("*.jsonl"), *tmp_path.glob("mlflow*")]


def test_help_has_a_line_on_each_algorithm_and_problem_and_on_a_users_own(tmp_path):
    (tmp_path / "algo").mkdir()
    own = "# @package _global_\r\n# Zoë's search, which\r\n# never ends. It is new.\r\n"
    (tmp_path / "algo/mine.yaml").write_bytes(own.encode("utf-8-sig"))
    done = forked(tmp_path, "--help", "--config-dir", ".")
    lines = dict(re.findall(r"^  (\w+)  +(.+\.)$", done.stdout, re.MULTILINE))
    assert done.returncode == 0 and lines["mine"] == "Zoë's search, which never ends."
    assert {*choices("algo"), *choices("problem")} <= lines.keys()
    assert {c for group in GROUPS for c in choices(group)} <= set(re.findall(r"\w+", done.stdout))
    assert "nd: 7" in forked(tmp_path, "--help", "niching.nd=7").stdout


def test_the_console_script_finds_a_users_module_in_the_working_folder(tmp_path):
    project = (Path(__file__).parents[2] / "pyproject.toml").read_text("utf-8")
    module, function = re.search(r'scripts]\nmemopt = "(.+):(.+)"', project).groups()
    (script := tmp_path / "bin/script").parent.mkdir()
    script.write_text(f"from {module} import {function}\nraise SystemExit({function}())")
    (tmp_path / "mine.py").write_text("from memopt.problems.cec2013 import instances")
    arguments = sys.executable, script, "problem._target_=mine.instances", *SHORT
    assert subprocess.call(arguments, cwd=tmp_path) == 0 and len(results(tmp_path)) == 4


def test_an_earlier_jobs_results_are_not_overwritten(tmp_path):
    (tmp_path / "results.jsonl").write_text("{}\n")
    done = forked(tmp_path, "hydra.run.dir=.", *SHORT)
    assert done.returncode == 1 and "results.jsonl" in done.stderr
    assert (tmp_path / "results.jsonl").read_text() == "{}\n"


@pytest.mark.slow
@pytest.mark.parametrize("workers", [1, 2])
def test_ctrl_c_keeps_every_finished_run(tmp_path, workers):
    # F1 meets the target at once. F20 never does, and is in the middle of a huge phase.
    overrides = "problem.function=[1,20]", "budget.evaluations=1e15", "budget.target=100"
    arguments = "tracking=none", "scheme.ea_evaluations=1e15", f"workers={workers}", "runs=2"
    process = subprocess.Popen(
        command(*overrides, *arguments),
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    )
    try:
        while process.poll() is None and len(results(tmp_path)) < 2:
            time.sleep(0.1)
        os.killpg(process.pid, signal.SIGINT)
        _, errors = process.communicate(timeout=60)  # Workers that lived on would hold the pipe.
    finally:
        process.kill()
    assert process.returncode == 130
    assert "2 finished runs are kept" in errors and "Traceback" not in errors
    assert sorted(record["seed"] for record in results(tmp_path)) == [0, 1]


@pytest.mark.slow
def test_workers_leave_sigterm_to_a_parent_that_handles_it(tmp_path):
    """Slurm sends it to all of a job's processes, and submitit goes on until SIGKILL."""
    script = "import signal, memopt.__main__ as m; signal.signal(signal.SIGTERM, print); m.main()"
    endless = "problem.function=20", "budget.evaluations=1e15", "checkpoint_seconds=0"
    words = *endless, "tracking=none", "runs=2", "workers=2", "hydra.run.dir=."
    process = subprocess.Popen(
        [sys.executable, "-c", script, *words], cwd=tmp_path, start_new_session=True
    )
    try:
        for _ in range(3):
            while len(saved := list(tmp_path.glob("checkpoint-*.memopt"))) < 2:
                assert process.poll() is None
                time.sleep(0.1)
            os.killpg(process.pid, signal.SIGTERM)
            for path in saved:
                path.unlink()
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


@pytest.mark.slow
@pytest.mark.parametrize(("k", "verdict"), [("null", "Legal colouring with 3"), (2, "NOT LEGAL")])
def test_a_colouring_is_judged_and_written_under_the_files_own_names(tmp_path, k, verdict):
    edges = [("Zoë", "=1+1"), ("=1+1", "a, b"), ("a, b", "Zoë"), ("Zoë", "d"), ("d", "d")]
    with (tmp_path / "g.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([("from", "to"), *edges])
    problem = "problem=coloring", "problem.path=g.csv", f"problem.k={k}"
    done = forked(tmp_path, "+algo=sma", *problem, "tracking=none", "budget.evaluations=500")
    assert verdict in done.stdout and "Warning: g.csv: self-loops" in done.stderr

    (record,), (answer,) = results(tmp_path), tmp_path.rglob("coloring-seed0.txt")
    colours = dict(line.split("\t") for line in answer.read_text("utf-8").splitlines())
    assert list(colours) == ["=1+1", "Zoë", "a, b", "d"]
    assert list(map(int, colours.values())) == record["best_x"]
    assert sum(colours[u] == colours[v] for u, v in edges[:4]) == record["best_f"] == (k == 2)
    assert record["problem"]["path"] == "g.csv" and record["metrics"]["legal"] == (k != 2)


@pytest.mark.slow
@pytest.mark.parametrize(
    "composition",
    [
        "algo=rma_archive problem.function=13",
        "algo=sma problem=coloring problem.vertices=30 problem.k=5",
        "algo=multi_dynamic problem.x=2 problem.y=2 problem.m=9",
    ],
)
def test_a_job_gives_the_same_result_with_the_compiler_off(tmp_path, composition):
    for switch in "01":
        environment = os.environ | {"NUMBA_DISABLE_JIT": switch}
        memopt(
            tmp_path,
            *composition.split(),
            "tracking=none",
            "budget.evaluations=700",
            env=environment,
        )
    compiled, plain = results(tmp_path)
    assert compiled["best_x"] == pytest.approx(plain["best_x"])


def test_only_the_compilers_half_made_objects_are_finalised_quietly(monkeypatch, capsys):
    class Ours:
        def __del__(self):
            raise ValueError("ours")

    monkeypatch.setattr(sys, "unraisablehook", _resend_interrupt)
    ModuleRef.__new__(ModuleRef)  # As Ctrl-C leaves one.
    assert capsys.readouterr().err == ""
    Ours()
    assert "ValueError: ours" in capsys.readouterr().err


@pytest.mark.slow
def test_the_table_has_the_peak_ratio_of_mlflow_and_tells_instances_apart(tmp_path):
    small = "budget.evaluations=2000", "tracking=none"
    done = forked(tmp_path, "problem.function=[4,6]", *small)
    header, *rows = (line.split() for line in done.stdout.splitlines()[2:6])
    ratios = [record["metrics"]["peak_ratio"] for record in results(tmp_path)]
    shown = [float(row[-2]) if "(" not in row[-2] else float(row[-3]) for row in rows]
    assert header[-2] == "peak_ratio"
    assert shown == pytest.approx([*ratios, sum(ratios) / 2], abs=6e-4)
    words = "algo=scipy_de problem=bbob problem.function=1 problem.dim=2 problem.instance=[1,2]"
    done = forked(tmp_path, *words.split(), *small)
    assert "\nF1 instance=1 " in done.stdout and "\nF1 instance=2 " in done.stdout
