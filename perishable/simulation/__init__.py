"""Ordering when demand is not known: simulate policies, tune them and recommend one."""

from perishable.simulation.foresight import foresight_bound
from perishable.simulation.holdout import recommend
from perishable.simulation.outcome import Simulation
from perishable.simulation.own_policy import Observation
from perishable.simulation.recommendation import Recommendation
from perishable.simulation.run import simulate
from perishable.simulation.tuning import tune

__all__ = [
    "Observation",
    "Recommendation",
    "Simulation",
    "foresight_bound",
    "recommend",
    "simulate",
    "tune",
]
