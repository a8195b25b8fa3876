"""Whether this machine may solve the thesis's models on Gurobi."""

PIP_LICENCE_VARIABLES = 2_000


def full_gurobi_problem() -> str | None:
    """Why Gurobi will not solve a large model here, or None if it will."""
    try:
        import gurobipy
    except ImportError:
        return "gurobipy is not installed"
    try:
        with gurobipy.Env(params={"OutputFlag": 0}) as env, gurobipy.Model(env=env) as model:
            model.addVars(PIP_LICENCE_VARIABLES + 1)
            model.optimize()
    except gurobipy.GurobiError as error:
        if error.errno == gurobipy.GRB.Error.SIZE_LIMIT_EXCEEDED:
            return f"the licence in use is limited to {PIP_LICENCE_VARIABLES:,} variables"
        return "Gurobi finds no valid licence"
    return None
