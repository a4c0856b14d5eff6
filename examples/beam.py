"""A stand-in for a simulator, for docs/slow_functions.md: from input.json to cost.txt."""

import json
import sys
import time
from pathlib import Path

design = json.loads(Path("input.json").read_text())
width, height = design["width"], design["height"]
if width * height < 4:
    sys.exit("The beam buckles.")
if width + height > 19.5:
    time.sleep(3600)  # The solver never converges.
Path("cost.txt").write_text(repr(width * height + 5000 / (width * height**3)))
