"""python -m memopt.export FOLDER... --format ioh"""

import sys

from memopt.analysis.ioh_format import main

if __name__ == "__main__":
    sys.exit(main())
