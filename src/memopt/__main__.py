"""python -m memopt"""

import sys

INTERRUPTED = 130

if __name__ == "__main__":
    try:
        from memopt.experiment.cli import main  # Ctrl-C may come during this slow import.

        sys.exit(main())
    except KeyboardInterrupt:
        print("\nInterrupted.", file=sys.stderr)
        sys.exit(INTERRUPTED)
