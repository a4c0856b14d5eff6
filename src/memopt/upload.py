"""python -m memopt.upload FOLDER..."""

import sys

from memopt.experiment.tracking.upload import main

if __name__ == "__main__":
    sys.exit(main())
