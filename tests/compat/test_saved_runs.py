"""Calls and jobs that a release began. If one fails, write a migration: users have such files.

Where the arithmetic is that of the machine which saved them, each must ask for the very points that
its release would. Elsewhere a search soon leaves its log, and only the snapshot can be held to.
"""

import json
import shutil
from pathlib import Path

import pytest
from compat import released_cases as cases
from experiment.forking import forked
from support import results

SAVED = Path(__file__).parent / "saved"
ENDS = {r: json.loads((SAVED / r / "ends.json").read_text()) for r in cases.CALLS}
CHECKS, NOISY_CHECKS = 1, 20  # The most calls by which a resume may know its function again.


def pairs(table):
    return [(release, name) for release, named in table.items() for name in named]


def assert_same_points(points, end, checks):
    assert 0 <= len(points) - end["calls"] <= checks
    assert cases.digest(points[len(points) - end["calls"] :]) == end["points"]


@pytest.mark.parametrize(("release", "name"), pairs(cases.CALLS))
def test_a_call_goes_on_as_its_release_would(release, name, tmp_path):
    case, end = cases.CALLS[release][name], ENDS[release][f"{name}.memopt"]
    recorder = case.recorder()
    result = case.make(recorder, shutil.copy(SAVED / release / f"{name}.memopt", tmp_path))
    checks = NOISY_CHECKS if recorder.noise else CHECKS
    assert result.success
    assert result.nfev >= case.stop - 1
    if end["arithmetic"] == cases.arithmetic():
        if case.kind == "least_squares":  # It asks again for fewer residuals than its release.
            errors_of_others = (2 * result.x.size + 1) * len(result.get("xl", ())[1:])
            assert len(recorder.points) <= end["calls"] + checks + errors_of_others
        else:
            assert_same_points(recorder.points, end, checks)
        assert (result.get("cost", result.fun), result.x.tolist()) == (end["fun"], end["x"])
        assert len(result.get("xl", ())) == end["minima"]
    else:
        budget = case.arguments.get("max_evals", cases.BUDGET)
        assert len(recorder.points) <= budget - case.snapshot + checks


@pytest.mark.parametrize(
    ("release", "name"), [(r, n) for r, n in pairs(cases.CALLS) if not cases.CALLS[r][n].begun]
)
def test_the_release_itself_repeated_nothing_but_a_fits_residuals(release, name):
    """So the test above, which asks for the same calls, shows that no saved value is repeated."""
    case, end = cases.CALLS[release][name], ENDS[release][f"{name}.memopt"]
    repeated = case.stop - 1 + end["calls"] - end["unbroken_calls"]
    assert repeated > 0 if case.kind == "least_squares" else repeated == 0


@pytest.mark.slow
@pytest.mark.parametrize(("release", "name"), pairs(cases.JOBS))
def test_a_job_or_a_sweep_goes_on_as_its_release_would(release, name, tmp_path):
    folder, end = copy_of(release, name, tmp_path), ENDS[release][name]
    done = forked(folder, "resume=out")
    assert done.returncode == 0, done.stderr
    runs, points = results(folder), cases.points_in(folder)
    assert [run["evaluations"] for run in runs] == [run[1] for run in end["runs"]]
    if end["arithmetic"] == cases.arithmetic():
        assert_same_points(points, end, CHECKS)
        assert list(map(cases.summary, runs)) == end["runs"]
    elif points:
        assert len(points) <= end["unbroken_calls"] - cases.JOBS[release][name].snapshot + CHECKS


@pytest.mark.parametrize("name", cases.FIRST_CALLS)
def test_a_call_of_the_first_release_may_be_stopped_again(name, tmp_path):
    case, path = cases.FIRST_CALLS[name], shutil.copy(SAVED / f"0.1.0/{name}.memopt", tmp_path)
    whole, stopped, rest = case.recorder(), case.recorder(stop=60), case.recorder()
    case.make(whole, shutil.copy(path, tmp_path / "unbroken"))
    with pytest.raises(KeyboardInterrupt):
        case.make(stopped, path)
    case.make(rest, path)
    assert cases.digest(stopped.points + rest.points[CHECKS:]) == cases.digest(whole.points)


@pytest.mark.slow
def test_a_released_sweep_takes_its_own_values_again_and_no_others(tmp_path):
    folder = copy_of("0.2.0", "sweep", tmp_path)
    done = forked(folder, "resume=out", "scheme.reward=0.5")
    assert "would change the sweep" in done.stderr
    done = forked(folder, "resume=out", "scheme.reward=0.4", "runs=1")
    assert done.returncode == 0, done.stderr
    assert "Warning" not in done.stderr
    first, last = (json.loads((folder / f"out/{n}/job.json").read_text()) for n in (0, 3))
    assert last["config"] == first["config"] | {"seed": 3}


@pytest.mark.slow
def test_a_released_sweep_refuses_a_file_that_its_user_has_edited(tmp_path):
    folder = copy_of("0.2.0", "sweep", tmp_path)
    (folder / "conf/sweep/mine.yaml").write_text(cases.SWEEP_FILE.replace("0.4", "0.5"))
    done = forked(folder, "resume=out")
    assert done.stderr.count("config files have changed") == 2
    assert len(results(folder)) == 2


def copy_of(release, name, tmp_path):
    folder = shutil.copytree(SAVED / release / name, tmp_path / name)
    shutil.copy(cases.__file__, folder)  # A job imports its objective from the working folder.
    return folder
