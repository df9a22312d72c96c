"""`python -m xlbondopt`."""

import sys

from xlbondopt.cli import main

if __name__ == "__main__":
    sys.exit(main())
