"""Order planning for a perishable product sold through one warehouse and several retailers."""

from perishable.errors import InputError, RuleError
from perishable.optimize.milp.native import gurobi_model, gurobi_plan
from perishable.optimize.result import Result
from perishable.optimize.solve import solve
from perishable.plan import Plan
from perishable.rules import replay
from perishable.sales import read_demand
from perishable.scenario import Scenario, base_case
from perishable.simulation import recommend, simulate

__all__ = [
    "InputError",
    "Plan",
    "Result",
    "RuleError",
    "Scenario",
    "base_case",
    "gurobi_model",
    "gurobi_plan",
    "read_demand",
    "recommend",
    "replay",
    "simulate",
    "solve",
]
