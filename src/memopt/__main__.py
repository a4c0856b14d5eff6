"""python -m memopt"""

import gc
import sys

INTERRUPTED = 130

if __name__ == "__main__":
    try:
        gc.disable()  # The imports make many objects, and no garbage.
        from memopt.experiment.cli import main  # Ctrl-C may come during this slow import.

        gc.freeze()
        gc.enable()
        sys.exit(main())
    except KeyboardInterrupt:
        print("\nInterrupted.", file=sys.stderr)
        sys.exit(INTERRUPTED)
