import base64
import json
import re
from xml.etree import ElementTree

import numpy as np
import pytest
from analysis.studies import report, run, table, write, write_curves
from experiment.forking import forked
from matplotlib.figure import Figure
from scipy import stats

from memopt.analysis import figures
from memopt.analysis.report import page
from memopt.analysis.report.findings import examine
from memopt.analysis.study import load
from memopt.core import InputError

NOISE = np.random.default_rng(0).normal(size=(3, 8, 10))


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
    tie, test, *_ = report(tmp_path).verdict
    assert tie.startswith("Tie: a, b,")
    assert "not significantly" in test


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
    assert forked(tmp_path, *job).returncode == 0
    done = forked(tmp_path, "j", "--metric", "peak_ratio_1e-3", module="memopt.report")
    assert done.returncode == 0 and "Too few runs" in done.stderr
    assert [row[-1] for row in table(tmp_path / "j", "results")] == ["1.0", "1.0"]
    himmelblau = load([tmp_path]).instances[1]
    # Its corner (−6, 6): 200 − (36 + 6 − 11)² − (−6 + 36 − 7)².
    assert himmelblau.landscape["values"][0][-1] == 200 - 31**2 - 23**2
    texts = pictures(tmp_path / "j")
    assert {"convergence on F4", "diversity on F4", "ls_share on F4"} < texts.keys()
    first = json.loads((tmp_path / "j/results.jsonl").read_text().splitlines()[1])
    found = round(4 * first["metrics"]["peak_ratio_1e-4"])
    counts = {f"seed 0 found {found} of 4 global optima", f"missed: {4 - found}"}
    assert counts | {f"local: {len(first['optima']) - found}"} < set(texts["optima on F4"])
    for arguments in ["nowhere"], ["j", "--metric", "eror"]:
        done = forked(tmp_path, *arguments, module="memopt.report")
        assert done.returncode == 1 and done.stderr.startswith("Error:")


def pictures(folder):
    """The texts of each figure, by what the page says that it shows."""
    html = (folder / "report.html").read_text("utf-8")
    return {
        subject: [text.strip() for text in ElementTree.XML(base64.b64decode(svg)).itertext()]
        for svg, subject in re.findall(r'base64,([^"]+)" alt="([^"]+)', html)
    }


def test_two_keys_get_a_heat_map_and_several_instances_a_diagram_of_ranks(tmp_path):
    for i, (nd, alpha) in enumerate([(10, 0.1), (10, 0.5), (20, 0.1), (20, 0.5)]):
        runs = [
            run("a", s, 0, f, metrics={"peak_ratio": 0.11 * (i + f)})
            for f in (1, 2)
            for s in (0, 1)
        ]
        write(tmp_path / str(i), runs, config={"nd": nd, "alpha": alpha})
    report(tmp_path)
    texts = pictures(tmp_path)
    cells = {"0.165", "0.275", "0.385", "0.495"}
    assert {"nd", "alpha", *cells} < set(texts["A heat map of the two swept keys"])
    assert "nd=20 alpha=0.5 (1.00)" in texts["A critical-difference diagram"]
    assert (tmp_path / "report-heatmap.pdf").exists() and (tmp_path / "report-ranks.pdf").exists()


def test_a_name_in_any_script_is_left_to_the_browsers_fonts(tmp_path):
    names = "模因算法", "\U00010c00\x07"
    write(tmp_path, [run(a, s, s + len(a)) for a in names for s in range(3)])
    warnings = " ".join(report(tmp_path).warnings)
    assert names[0] in pictures(tmp_path)["The metric against what was swept"]
    assert ("\U00010c00" in warnings) == bool(figures.fonts_for(["\U00010c00"])[1])


def test_a_legend_lies_below_the_curves_and_within_the_figure(monkeypatch):
    def panel(axes):
        return {f"diversity.max_rejects={i}": axes.plot([0, i])[0] for i in range(10)}

    saved = []
    monkeypatch.setattr(Figure, "savefig", lambda figure, *_, **__: saved.append(figure))
    figures.render([panel, panel], "png", (3.5, 2.7), [])
    (figure,) = saved
    legend = figure.legends[0].get_window_extent()
    assert legend.y1 < min(axes.get_tightbbox().y0 for axes in figure.axes)
    assert 0 < legend.x0 < legend.x1 < figure.bbox.x1


def test_an_exact_tie_is_called_one(tmp_path):
    shares = {"a": [0.1, 0.2, 0.3], "b": [0.3, 0.1, 0.2], "c": [0.1, 0.2, 0.29]}
    runs = [
        run(a, s, 0, f, metrics={"peak_ratio": share})
        for a, each in shares.items()
        for f, share in enumerate(each)
        for s in (0, 1)
    ]
    assert (
        examine(load([write(tmp_path, runs)])).verdict[0] == "Tie: a, b, with mean peak_ratio 0.2."
    )


def test_the_latex_is_one_table_as_journals_print_it(tmp_path):
    errors = {"rma_archive": [1, 0, 2e-3], "b": [1, 50, 1e-3], "c": [2, 60, 7], "d": [2, 70, 8]}
    problems = [{"name": "cec2005", "function": f, "dim": 10} for f in (1, 2, 3, 4)]
    runs = [
        run(a, s, e * (1 + s / 100), problem=problem)
        for a, each in errors.items()
        for e, problem in zip([*each, each[1]], problems, strict=True)
        for s in range(5)
    ]
    files = page.tables(study := load([write(tmp_path, runs)]), examine(study))
    text = files["report-results.tex"].decode()
    plain = re.sub(r"\\,|\\makebox\[1em\]|[${}]| \\\\", "", text)
    rows = {row.split(" & ")[0]: row.split(" & ")[1:] for row in plain.splitlines()}
    assert text.count("begin{tabular}") == 1
    # The deviation of 0 to 4 is √2.5.
    assert rows["F1"][:3] == [
        r"\textbf1.02E+00\pm1.58E-02",
        r"\textbf1.02E+00\pm1.58E-02\approx",
        r"2.04E+00\pm3.16E-02-",
    ]
    assert rows["F3"][:2] == [r"2.04E-03\pm3.16E-05", r"\textbf1.02E-03\pm1.58E-05+"]
    assert rows["wins/ties/losses"][:4] == ["", "1/1/2", "0/0/4", "0/0/4"]


def test_the_latex_keeps_the_caveat_and_the_digits_that_tell_large_values_apart(tmp_path):
    problem = {"name": "cec2013", "function": 4, "dim": 2}
    metrics = {"peak_ratio": 1}
    runs = [
        run("rma_archive", s, 12345.5 + s / 4, problem=problem, metrics=metrics) for s in (0, 2)
    ]
    for metric, words in ("peak_ratio", "paper's own settings and budget"), ("best_f", "12345.750"):
        study = load([write(tmp_path, runs)], metric)
        assert words in page.tables(study, examine(study))["report-results.tex"].decode()


def test_expected_running_times_count_the_runs_that_fail(tmp_path):
    ways = [{1: 50, 7: 0.05, 30: 1e-9}, {1: 5, 20: 0.01}, {1: 70, 90: 11}]
    runs = [run("a", s, min(way.values())) for s, way in enumerate(ways)]
    lines = [
        {
            "curves": {"evaluations": [100], "best_f": [min(way.values())]},
            "improvements": {"evaluations": list(way), "best_f": list(way.values())},
        }
        for way in ways
    ]
    write_curves(write(tmp_path, runs), runs, lines)
    assert "credited late" not in report(tmp_path).tables[1].note
    times = list(map(float, table(tmp_path, "ert")[0][2:]))
    assert times == [(7 + 1 + 100) / 2, 2, (7 + 20 + 100) / 2, 2, *[30 + 100 + 100, 1] * 3]
    write_curves(tmp_path, runs, [{"curves": line["curves"]} for line in lines])
    assert "credited late" in examine(load([tmp_path])).tables[1].note
