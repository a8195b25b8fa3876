"""Lagrangian decomposition for ``level`` ordering, with a bound that covers every Q."""

from perishable.optimize.decomposition.driver import run
from perishable.optimize.decomposition.size import estimate_size

__all__ = ["estimate_size", "run"]
