"""Entry point of ``python -m perishable``."""

from perishable.cli import console

if __name__ == "__main__":
    console()
