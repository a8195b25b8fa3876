"""Ordering when demand is not known: simulate policies, tune them and recommend one."""

from perishable.simulation.outcome import Simulation
from perishable.simulation.own_policy import Observation
from perishable.simulation.run import simulate

__all__ = ["Observation", "Simulation", "simulate"]
