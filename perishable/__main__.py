"""Entry point of ``python -m perishable``."""

import sys

from perishable.cli import main

if __name__ == "__main__":
    sys.exit(main())
