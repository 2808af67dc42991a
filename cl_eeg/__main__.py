"""Entry point of ``python -m cl_eeg``."""

import sys

from cl_eeg.cli import main

if __name__ == "__main__":
    sys.exit(main())
