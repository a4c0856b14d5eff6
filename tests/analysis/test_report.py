import csv
import json
import re

import numpy as np
import pytest
from scipy import stats
from support import memopt

from memopt.analysis.report import page
from memopt.analysis.report.findings import examine
from memopt.analysis.study import load
from memopt.core import InputError

NOISE = np.random.default_rng(0).normal(size=(3, 8, 10))


def run(algo, seed, error, function=1, **fields):
    return {
        "format": 1,
        "algo": algo,
        "seed": seed,
        "problem": {"name": "classic", "function": function, "dim": 3},
        "best_f": error,
        "metrics": {"error": error},
        "evaluations": 100,
        "seconds": 1.0,
        "stop_reason": "evaluations",
    } | fields


def write(folder, runs, **job):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "results.jsonl").write_text("".join(json.dumps(r) + "\n" for r in runs))
    if job:
        (folder / "job.json").write_text(json.dumps({"format": 1} | job))
    return folder


def report(*folders, **options):
    study = load(folders, **options)
    findings = examine(study)
    page.write(study, findings, folders[0])
    return findings


def table(folder, name):
    with (folder / f"report-{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))[1:]


def test_a_sweeps_tables_equal_scipys(tmp_path):
    errors = 20 + NOISE + np.array([3, 0, 0.1])[:, None, None]
    for i, nd in enumerate([100, 10, 50]):
        runs = [run("a", s, errors[i, f, s], f) for f in range(8) for s in range(10)]
        config = {"niching": {"nd": nd, "twice": 2 * nd}}
        write(tmp_path / str(i), runs, config=config, overrides=[f"niching.nd={nd}"])
    findings = report(tmp_path)
    assert findings.warnings == [] and findings.shown == ["nd=10", "nd=50", "nd=100"]
    assert re.search(r"is significantly better than nd=100 by Holm", " ".join(findings.verdict))

    means = errors.mean(axis=2)
    interval = stats.ttest_1samp(errors[1, 0], 0).confidence_interval()
    first = list(map(float, table(tmp_path, "results")[0][1:3]))
    assert first == pytest.approx([means[1, 0], interval.high - means[1, 0]])
    friedman = list(map(float, table(tmp_path, "friedman")[0][1:]))
    assert friedman == pytest.approx(stats.friedmanchisquare(*means))
    assert table(tmp_path, "wilcoxon")[1][:4] == ["nd=10", "nd=100", "36.0", "0.0"]
    assert float(table(tmp_path, "wilcoxon")[0][4]) == pytest.approx(stats.wilcoxon(*means[1:])[1])
    assert table(tmp_path, "scores")[-1] == ["nd=100", "0", "16", "0", "-16"]
    assert not re.search(r"(src|href)=\"(?!data:)", (tmp_path / "report.html").read_text("utf-8"))


@pytest.mark.parametrize(("maximise", "best"), [(True, "high"), (False, "low")])
def test_the_best_follows_the_problems_sense(tmp_path, maximise, best):
    pairs = ("low", NOISE[0, 0]), ("high", NOISE[0, 1] + 9)
    fields = {"metrics": {}, "maximise": maximise}
    write(tmp_path, [run(a, s, f, **fields) for a, fs in pairs for s, f in enumerate(fs)])
    assert report(tmp_path).verdict[1].startswith(f"{best} is significantly better")


def test_errors_that_cec2005_calls_solved_are_equal(tmp_path):
    problem = {"name": "cec2005", "function": 1, "dim": 10}
    pairs = ("a", 1e-9), ("b", 9e-9)
    write(
        tmp_path, [run(a, s, e + s * 1e-12, problem=problem) for a, e in pairs for s in range(10)]
    )
    assert "not significantly" in report(tmp_path).verdict[1]


def test_each_reason_for_doubt_is_a_warning(tmp_path):
    runs = [run("a", 0, 1), run("a", 0, 5), run("b", 0, 2, evaluations=200), run("b", 0, 2, 2)]
    write(tmp_path, [*runs, run("a", 1, None)])
    with (tmp_path / "results.jsonl").open("a") as file:
        file.write(json.dumps(run("a", 2, 9))[:50])
    warnings = " ".join(report(tmp_path).warnings)
    for words in (
        "line 6 was cut off",
        "Too few runs",
        "100 evaluations; 200 evaluations",
        "repeat an earlier one's seed",
        "only 1 of 2 instances",
        "Runs without error",
    ):
        assert words in warnings
    assert table(tmp_path, "results")[0][:2] == ["F1", "1.0"]


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        (json.dumps(run("a", 1, 1, format=2)), "line 1 has format 2"),
        ("[]", "line 1 has format None"),
        ('{"format": 1, "algo"', "line 1 is not JSON"),
        (json.dumps(run("a", 1, "low")), "line 1: error = 'low' is not a finite number"),
        (json.dumps(run("Zoë", 1, 1), ensure_ascii=False), "line 1 is not UTF-8"),
        (json.dumps(run("a", 1, 1, best_x=[0], optima=[{}])), "malformed field"),
        ('{"format": 1}', "line 1: the field algo is missing"),
    ],
)
def test_a_file_that_cannot_be_trusted_is_refused(tmp_path, line, advice):
    (tmp_path / "results.jsonl").write_text(f"{line}\n{json.dumps(run('a', 0, 1))}\n", "cp1252")
    with pytest.raises(InputError, match=advice):
        load([tmp_path])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_reads_the_same(tmp_path, encoding):
    path = write(tmp_path, [run("Zoë", s, s) for s in range(3)]) / "results.jsonl"
    clean = load([tmp_path])
    path.write_bytes(path.read_text().replace("\n", "\r\n\r\n").rstrip().encode(encoding))
    assert load([tmp_path, path]) == clean


def test_users_names_stay_text(tmp_path):
    names = "=1+1<script>$\\input{x}_%&", "[b]$\\frac$"
    write(tmp_path, [run(a, s, s + len(a), f) for a in names for f in names for s in range(3)])
    report(tmp_path)
    assert "<script>" not in (tmp_path / "report.html").read_text("utf-8")
    assert table(tmp_path, "results")[0][0] == f"'{names[0]}"
    escaped = r"=1+1\textless{}script\textgreater{}\$\textbackslash{}input\{x\}\_\%\&"
    latex = (tmp_path / "report-results.tex").read_text("utf-8")
    assert f"\n{escaped} & " in latex and "\n{[}b{]}" in latex


def test_a_real_jobs_report_has_its_landscapes_and_the_published_figures(tmp_path):
    job = "problem.function=[2,4]", "budget.evaluations=3000", "tracking=none", "hydra.run.dir=j"
    assert memopt(tmp_path, *job).returncode == 0
    done = memopt(tmp_path, "j", "--metric", "peak_ratio_1e-3", module="memopt.report")
    assert done.returncode == 0 and "Too few runs" in done.stderr
    assert [row[-1] for row in table(tmp_path / "j", "results")] == ["1.0", "1.0"]
    himmelblau = load([tmp_path]).instances[1]
    # Its corner (−6, 6): 200 − (36 + 6 − 11)² − (−6 + 36 − 7)².
    assert himmelblau.landscape["values"][0][-1] == 200 - 31**2 - 23**2
    assert (tmp_path / "j/report.html").read_text("utf-8").count("<img") == 3
    for arguments in ["nowhere"], ["j", "--metric", "eror"]:
        done = memopt(tmp_path, *arguments, module="memopt.report")
        assert done.returncode == 1 and done.stderr.startswith("Error:")
