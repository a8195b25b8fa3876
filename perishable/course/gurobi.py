"""Gurobi for the labs: a quiet environment, or a plain statement of why there is none."""

from collections.abc import Mapping
from functools import cached_property

import gurobipy as gp

from perishable.course.lab import Lab, Unavailable

NO_LICENCE = (
    "Gurobi has no working licence here. The one that comes with pip expires: "
    "`pip install --upgrade gurobipy` renews it."
)


class GurobiLab(Lab):
    """A lab in which some exercises need gurobipy."""

    @cached_property
    def _environment(self) -> gp.Env | None:
        try:
            return gp.Env(params={"OutputFlag": 0, "Threads": 1})
        except gp.GurobiError:
            return None

    def has_gurobi(self) -> bool:
        """Whether gurobipy can be used, for a cell that needs it."""
        if self._environment is None:
            print(f"This cell is skipped. {NO_LICENCE}")
        return self._environment is not None

    def new_model(self, name: str) -> gp.Model:
        """An empty model that prints no log."""
        if self._environment is None:
            raise Unavailable(NO_LICENCE)
        return gp.Model(name, env=self._environment)


def admits(model: gp.Model, values: Mapping[gp.Var, float]) -> bool:
    """Whether the model has a solution in which these variables have these values."""
    pins = [model.addLConstr(variable, "=", value) for variable, value in values.items()]
    model.optimize()
    feasible = model.SolCount > 0
    model.remove(pins)
    return feasible
