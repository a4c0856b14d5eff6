"""Follow the tutorials as a reader would, and keep their pictures: python tools/tutorials.py

The pictures go to docs/, or to the folder that is given.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from memopt.analysis.figures import render
from memopt.analysis.report.findings import examine
from memopt.analysis.report.panels import overviews, words_of
from memopt.analysis.study import load

ROOT = Path(__file__).parents[1]
TUTORIALS = sorted(ROOT.glob("docs/tutorial_*.md"))
BLOCK = re.compile(r"(?:this as `([^`]+)`:\n\n)?```(\w+)\n(.*?)```", re.DOTALL)
SWEEP_PICTURE = re.compile(r"\((\w*sweep\.png)\)")


def follow(page: Path, folder: Path) -> None:
    """Save its files, run its commands, and run its other Python blocks as one script."""
    script = ""
    for name, language, block in BLOCK.findall(page.read_text("utf-8")):
        if name:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_text(block, "utf-8")
        elif language == "python":
            script += block
        elif language == "sh" and page in TUTORIALS:
            for line in block.replace("\\\n", "").splitlines():
                python(folder, *shlex.split(line.removeprefix("python ")))
    if script:
        python(folder, "-c", script)


def python(folder: Path, *arguments: str) -> None:
    environment = os.environ | {"MPLBACKEND": "agg"}
    subprocess.run([sys.executable, *arguments], cwd=folder, env=environment, check=True)


def main_figure(sweep: Path) -> bytes:
    """The report has it as a PDF, which a page cannot show."""
    study = load([sweep], None)
    figure = next(overviews(study, examine(study)))
    return render([figure.panel], "png", figure.size, words_of(study))


def draw(page: Path, output: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        follow(page, folder := Path(scratch))
        for picture in folder.glob("*.png"):
            shutil.copy(picture, output)
        for report in folder.glob("multirun/*/report.html"):
            (name,) = SWEEP_PICTURE.findall(page.read_text("utf-8"))
            (output / name).write_bytes(main_figure(report.parent))


if __name__ == "__main__":
    for source in ROOT / "README.md", *TUTORIALS:
        draw(source, Path(sys.argv[1]) if sys.argv[1:] else ROOT / "docs")
