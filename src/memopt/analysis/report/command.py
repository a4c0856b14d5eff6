"""The report's command line."""

import argparse
import io
import sys
from pathlib import Path

from memopt.analysis.report import page
from memopt.analysis.report.findings import examine
from memopt.analysis.study import load
from memopt.core.errors import InputError


def main() -> int:
    parser = argparse.ArgumentParser(
        "python -m memopt.report", description="Write report.html and its tables for some jobs."
    )
    parser.add_argument("folders", nargs="+", type=Path, metavar="FOLDER", help="a job or a sweep")
    parser.add_argument("--metric", help="what to compare, such as error, best_f or evaluations")
    parser.add_argument("--output", type=Path, help="the folder to write to; the first by default")
    arguments = parser.parse_args()
    if isinstance(sys.stdout, io.TextIOWrapper):  # A terminal may lack the letters of a name.
        sys.stdout.reconfigure(errors="backslashreplace")
    first = arguments.folders[0]
    try:
        study = load(arguments.folders, arguments.metric)
        findings = examine(study)
        path = page.write(
            study, findings, arguments.output or (first if first.is_dir() else first.parent)
        )
    except (InputError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        return 1
    for warning in findings.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    print(f"{page.title(study)} ({study.run_count()} runs)", *findings.verdict, sep="\n")
    print(f"Report: {path}")
    return 0
