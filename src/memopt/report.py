"""python -m memopt.report FOLDER..."""

import sys

from memopt.analysis.report.command import main

if __name__ == "__main__":
    sys.exit(main())
