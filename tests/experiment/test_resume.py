import json
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest
from experiment.forking import forked
from support import command, memopt, results, timeless

from memopt.config.catalogue import choices

MODULE = """import numpy
def f(x, a):
    return numpy.sum(abs(x - a) ** 0.5)
"""
JOB = (
    *("problem=custom", "problem.objective=mine.f", "problem.bounds=[[-5,5],[0,1000]]"),
    *("problem.args=[2]", "budget.evaluations=60000", "runs=3", "tracking=none"),
    "checkpoint_seconds=0",
)


@pytest.fixture(scope="module")
def killed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("killed")
    (folder / "mine.py").write_text(MODULE)
    process = subprocess.Popen(command(*JOB, "hydra.run.dir=job"), cwd=folder)
    while process.poll() is None and not (folder / "job/checkpoint-0-1.memopt").exists():
        time.sleep(0.01)
    process.kill()
    process.wait()
    assert len(results(folder)) == 1
    assert forked(folder, *JOB, "hydra.run.dir=whole").returncode == 0
    return folder


@pytest.fixture
def folder(killed, tmp_path):
    return shutil.copytree(killed, tmp_path / "copy")


@pytest.mark.slow
@pytest.mark.parametrize("more", [(), ("workers=2",), JOB])
def test_a_killed_job_skips_its_finished_runs_and_ends_as_an_unbroken_one(folder, more):
    (finished,) = results(folder / "job")
    with (folder / "job/results.jsonl").open("a") as file:
        file.write('{"format": 1, "al')
    done = memopt(folder, "resume=job", *more)
    assert done.returncode == 0, done.stderr
    assert timeless(results(folder / "job")) == timeless(results(folder / "whole"))
    assert results(folder / "job")[0] == finished and finished["best_x"] == pytest.approx(
        [2, 2], abs=1e-3
    )
    assert (folder / "job/curves.jsonl").read_bytes() == (
        folder / "whole/curves.jsonl"
    ).read_bytes()
    assert not list(folder.glob("job/checkpoint*")) and not list(folder.glob("*/landscapes.jsonl"))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("more", "file", "advice"),
    [
        ("niching.nd=5", None, "has niching.nd=2, not 5"),
        ("algo=g3", None, "has "),
        ("workers=1", "job/checkpoint-0-1.memopt", "is damaged"),
        ("workers=1", "mine.py", "has changed"),
    ],
)
def test_a_resume_that_would_mix_two_jobs_is_refused(folder, more, file, advice):
    if file:
        (folder / file).write_bytes((folder / file).read_bytes().replace(b"0.", b"1."))
    kept = [path for path in (folder / "job").iterdir() if path.suffix not in (".log", ".lock", "")]
    before = [path.read_bytes() for path in kept]
    done = forked(folder, "resume=job", more)
    assert done.returncode == 1 and advice in done.stderr and "Traceback" not in done.stderr
    assert [path.read_bytes() for path in kept] == before


@pytest.mark.slow
def test_a_problems_digest_is_the_same_in_any_process_and_tells_problems_apart():
    script = """import sys, numpy
from support import job
from memopt.experiment.job_file import digests
litter = [numpy.random.random(size) for size in range(1, 300) for _ in range(4)]
del litter  # So that any scratch space that is not cleared holds other numbers each time.
print(*(digests(job("algo=sma", "problem=" + name).problems)[-1] for name in sys.argv[1:]))
"""
    names = [name for name in choices("problem") if name not in ("custom", "fit")]
    first, second = (
        subprocess.check_output(
            [sys.executable, "-c", script, *names], cwd=Path(__file__).parents[1]
        )
        for _ in range(2)
    )
    assert first == second and len(set(first.split())) == len(names)


SWEEP = "+sweep=mine", "problem.function=4", "runs=2", "tracking=none", "checkpoint_seconds=0"
SWEEP += "budget.evaluations=300,60000,400,500", "hydra.sweep.dir=sweep", "--config-dir", "conf"


@pytest.fixture(scope="module")
def sweeps(tmp_path_factory):
    """One that is killed in its second job, and an unbroken one."""
    killed, whole = tmp_path_factory.mktemp("killed"), tmp_path_factory.mktemp("whole")
    for folder in killed, whole:
        (folder / "conf/sweep").mkdir(parents=True)
        (folder / "conf/sweep/mine.yaml").write_text("# @package _global_\nniching: {nd: 3}")
    process = subprocess.Popen(command(*SWEEP), cwd=killed)
    while process.poll() is None and not (killed / "sweep/1/checkpoint-0-0.memopt").exists():
        time.sleep(0.002)
    process.kill()
    process.wait()
    assert not (killed / "sweep/2").exists()
    assert forked(whole, *SWEEP).returncode == 0
    return killed, whole


@pytest.mark.slow
@pytest.mark.parametrize(
    "more", [(), ("hydra/launcher=joblib", "hydra.launcher.n_jobs=2", "runs=2")]
)
def test_a_killed_sweep_ends_as_an_unbroken_one(sweeps, tmp_path, more):
    folder = shutil.copytree(sweeps[0], tmp_path / "moved")
    finished = (folder / "sweep/0/job.json").read_bytes()
    done = memopt(folder, "resume=sweep", *more)
    assert done.returncode == 0 and "Warning" not in done.stderr, done.stderr
    assert (folder / "sweep/0/job.json").read_bytes() == finished
    for job in "sweep/1", "sweep/2", "sweep/3":
        ours, theirs = folder / job, sweeps[1] / job
        assert timeless(results(ours)) == timeless(results(theirs)) and len(results(ours)) == 2
        for name in "curves.jsonl", "landscapes.jsonl":
            assert (ours / name).read_bytes() == (theirs / name).read_bytes()
        assert ("JoblibLauncher" in (ours / ".hydra/hydra.yaml").read_text()) == bool(more)
    assert len(results(folder)) == 8


@pytest.mark.slow
def test_a_sweep_goes_on_through_its_own_launcher_and_leaves_what_is_done(tmp_path):
    launcher = "hydra/launcher=joblib", "hydra.launcher.n_jobs=1", "hydra.sweep.dir=mr/${seed}"
    words = "seed=1,2,3", "problem.function=4", "budget.evaluations=300", "tracking=none"
    assert forked(tmp_path, "-m", *launcher, *words).returncode == 0
    whole, kept = timeless(results(tmp_path)), (tmp_path / "mr/2/1/job.json").read_bytes()
    for job in "mr/1/0", "mr/3":
        shutil.rmtree(tmp_path / job)
    done = forked(tmp_path, "resume=mr")
    assert done.stdout.endswith("memopt.report mr/1 mr/2 mr/3\n"), done.stderr
    assert timeless(results(tmp_path)) == whole
    assert "JoblibLauncher" in (tmp_path / "mr/3/2/.hydra/hydra.yaml").read_text()
    assert (tmp_path / "mr/2/1/job.json").read_bytes() == kept


@pytest.mark.slow
def test_a_sweep_is_not_finished_with_other_values(sweeps, tmp_path):
    folder = shutil.copytree(sweeps[0], tmp_path / "copy")
    done = forked(folder, "resume=sweep", "seed=3")
    assert done.returncode == 1 and "seed=3 would change the sweep" in done.stderr
    (folder / "conf/sweep/mine.yaml").write_text("# @package _global_\nniching: {nd: 9}")
    done = forked(folder, "resume=sweep")
    assert done.returncode == 1 and done.stderr.count("config files have changed") == 2
    assert timeless(results(folder)) == timeless(results(sweeps[1]))[:4]


@pytest.mark.slow
def test_a_sweep_without_its_file_resumes_the_jobs_that_began(sweeps, tmp_path):
    folder = shutil.copytree(sweeps[0], tmp_path / "copy")
    next(folder.glob("sweep/sweep-*.json")).unlink()  # As the first release left it.
    done = forked(folder, "resume=sweep")
    assert done.returncode == 0 and "only 2 of the sweep's 4 jobs" in done.stderr
    assert timeless(results(folder)) == timeless(results(sweeps[1]))[:4]


@pytest.mark.slow
@pytest.mark.parametrize("more", [(), ("hydra/launcher=joblib", "hydra.launcher.n_jobs=2")])
def test_a_sweep_keeps_the_built_in_values_that_it_began_with(more, tmp_path):
    words = "problem.function=4", "budget.evaluations=300", "tracking=none", "hydra.sweep.dir=mr"
    assert forked(tmp_path, "-m", "seed=1,2", *words).returncode == 0
    shutil.rmtree(tmp_path / "mr/1")
    # As if a version with another default had begun it, and saved the same jobs.
    (path,) = tmp_path.glob("mr/sweep-*.json")
    saved = json.loads(path.read_text())
    saved["conf"]["config.yaml"] = saved["conf"]["config.yaml"].replace("runs: 1", "runs: 3")
    other = forked(tmp_path, "-m", "seed=1,2", "runs=3", *words[:-1], "hydra.sweep.dir=other")
    assert other.returncode == 0
    theirs = json.loads(next(tmp_path.glob("other/sweep-*.json")).read_text())
    saved["jobs"][1]["digest"] = theirs["jobs"][1]["digest"]
    path.write_text(json.dumps(saved))
    done = memopt(tmp_path, "resume=mr", *more)
    assert done.returncode == 0, done.stderr
    assert timeless(results(tmp_path / "mr/1")) == timeless(results(tmp_path / "other/1"))


@pytest.mark.slow
def test_a_job_takes_free_overrides_though_a_default_has_changed_since(folder):
    saved = json.loads((folder / "job/job.json").read_text())
    saved["config"]["scheme"]["min_improvement"] = 1e-3
    (folder / "job/job.json").write_text(json.dumps(saved))
    assert "has scheme.min_" in forked(folder, "resume=job", "scheme.min_improvement=1e-12").stderr
    assert forked(folder, "resume=job", "runs=3", "checkpoint_seconds=9").returncode == 0


@pytest.mark.slow
def test_several_sweeps_under_one_folder_are_all_finished(tmp_path):
    words = "-m", "seed=1,2", "problem.function=4", "budget.evaluations=300", "tracking=none"
    for name in "ab":
        assert forked(tmp_path, *words, f"hydra.sweep.dir=mr/{name}").returncode == 0
        shutil.rmtree(tmp_path / f"mr/{name}/1")
    done = forked(tmp_path, "resume=mr")
    assert done.returncode == 0, done.stderr
    assert len(results(tmp_path)) == 4


SMALL = "problem.function=[4,5]", "budget.evaluations=300", "tracking=none"
GRID = "-m", "niching.nd=2,3", *SMALL, "hydra.sweep.dir=out"


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    """A grid with 2 runs, and one with 4."""
    root = tmp_path_factory.mktemp("finished")
    for runs in "24":
        (root / runs).mkdir()
        assert forked(root / runs, *GRID, f"runs={runs}").returncode == 0
    return root


@pytest.mark.slow
@pytest.mark.parametrize("case", ["whole", "unbegun", "job by job", "first release", "stopped"])
def test_added_seeds_give_the_sweep_that_had_them_from_the_start(finished, tmp_path, case):
    folder = shutil.copytree(finished / "2", tmp_path / "copy")
    kept = results(folder / "out/0")
    if case == "unbegun":
        shutil.rmtree(folder / "out/1")
    if case == "first release":
        next(folder.glob("out/sweep-*.json")).unlink()
    for root in ["out/0", "out/1"] if case == "job by job" else ["out"]:
        done = forked(folder, f"resume={root}", "runs=4")
        assert done.returncode == 0, done.stderr
    if case == "stopped":  # Before its second job. The sweep's file remembers the number.
        shutil.rmtree(folder / "out/1")
        shutil.copytree(finished / "2/out/1", folder / "out/1")
        assert forked(folder, "resume=out").returncode == 0
    assert [record for record in results(folder / "out/0") if record["seed"] < 2] == kept
    for job in "out/0", "out/1":
        ours, theirs = folder / job, finished / "4" / job
        assert timeless(results(ours)) == timeless(results(theirs))
        for name in "curves.jsonl", ".hydra/config.yaml":
            assert (ours / name).read_bytes() == (theirs / name).read_bytes()
        saved = [json.loads((place / "job.json").read_text()) for place in (ours, theirs)]
        for field in "config", "score", "status", "finished":
            assert saved[0][field] == saved[1][field]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "advice"),
    [
        (("resume=out", "runs=1"), "can only add runs"),
        (("resume=out", "runs=1e9"), "is not allowed"),
        (("resume=out", "runs=4", "niching.nd=2,3,4"), "as a new sweep"),
        (("resume=out/0", "runs=4", "seed=1"), "has seed=0, not 1"),
        ((*GRID, "seed=7"), "another hydra.sweep.dir"),
        ((*GRID, "hydra/sweeper=basic"), "another hydra.sweep.dir"),
        ((*SMALL, "seed=7", "hydra.run.dir=out/${niching.nd}/../0"), "another hydra.run.dir"),
    ],
)
def test_a_refused_command_changes_nothing(finished, tmp_path, words, advice):
    folder = shutil.copytree(finished / "2", tmp_path / "copy")
    (folder / "out/2").mkdir()
    before = files_in(folder)
    done = forked(folder, *words)
    assert done.returncode == 1 and advice in done.stderr and "Traceback" not in done.stderr
    assert files_in(folder) == before


@pytest.mark.slow
def test_a_sweep_leaves_alone_the_jobs_of_another_that_shares_its_folder(finished, tmp_path):
    folder = shutil.copytree(finished / "2", tmp_path / "copy")
    before = files_in(folder)
    for words in ("-m", "niching.nd=7,8,9", *GRID[2:]), ("resume=out",):
        done = forked(folder, *words)
        assert "2 of 3 jobs failed" in done.stderr and len(results(folder / "out/2")) == 2
        assert before.items() <= files_in(folder).items()


@pytest.mark.slow
def test_an_empty_job_file_is_written_anew_and_no_run_is_repeated(finished, tmp_path):
    folder = shutil.copytree(finished / "2", tmp_path / "copy")
    kept, saved = results(folder), json.loads((folder / "out/0/job.json").read_text())
    (folder / "out/0/job.json").write_bytes(b"")
    assert "cannot go on" in forked(folder, "resume=out/0").stderr
    done = forked(folder, "resume=out")
    assert done.returncode == 0 and results(folder) == kept, done.stderr
    mended = json.loads((folder / "out/0/job.json").read_text())
    assert [mended[k] for k in ("id", "config", "score")] == [
        saved[k] for k in ("id", "config", "score")
    ]
