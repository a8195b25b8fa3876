"""Which methods to run, decided from sizes alone before anything large is built."""

import math

from perishable.compiled import Floats
from perishable.errors import InputError
from perishable.io import limits
from perishable.model.scenario import Scenario
from perishable.optimize import decomposition, fixed, lagrangian, milp
from perishable.optimize.decomposition.overflow import may_overflow
from perishable.optimize.decomposition.tuning import FEW_RETAILERS
from perishable.optimize.search import Search

METHODS = ("auto", "milp", "decomposition", "lagrangian", "search", "rolling")
ALIASES = {"rolling": "lagrangian"}
ORDERINGS = {
    "milp": ("level", "flexible", "fixed"),
    "decomposition": ("level",),
    "lagrangian": ("level", "flexible"),
    "search": ("fixed",),
}
DESCRIPTIONS = {
    "milp": "branch and bound on the whole model",
    "decomposition": "shortest paths for the retailers, tied together by prices",
    "lagrangian": "Lagrangian relaxation for the bound, and a beam search for the plan",
    "search": "a search over the order quantities by simulation",
}
SMALL_MILP = 24  # retailer-days that branch and bound settles in a moment
PREFERRED_GIGABYTES = 3.0
MANY_RETAILERS = 100  # past this, lagrangian's later rounds pay more than a large decomposition
PREFERRED_SHELF_LIFE = 14  # past this, lagrangian finds better plans sooner
# The more a retailer sells a day, the better lagrangian plans compared with the decomposition.
# Unless there are few retailers, the mean demand decides how many of its rounds go first.
DEMAND_FOR_A_ROUND = 6
DEMAND_FOR_TWO_ROUNDS = 20
GAP_FOR_TWO_ROUNDS = 0.014  # after the first: the second seldom closes more than a third of it
TOTAL_FOR_A_ROUND = 200  # units a day: the decomposition's work grows with their square
MOST_GIGABYTES = 6.0
MILP_BYTES = 3000  # for each retailer, day and pair of ages, in the solver's copies of the model


def choose_method(scenario: Scenario, method: str, formulation: str) -> tuple[str, str]:
    """The method to run and a line that says why. Refuses one that does not apply or fit."""
    _check_limits(scenario)
    name, method = method, ALIASES.get(method, method)
    if method == "auto":
        if formulation != "thesis":
            chosen, reason = _automatic(scenario)
            return chosen, f"Method: {chosen} ({DESCRIPTIONS[chosen]}), as {reason}."
        name = method = "milp"
    if scenario.ordering not in ORDERINGS[method]:
        problem = f"is for ordering {' or '.join(ORDERINGS[method])}, not {scenario.ordering}"
    elif formulation == "thesis" and method != "milp":
        raise InputError(f"formulation thesis needs method milp, not {method}")
    elif (needed := _gigabytes(scenario, method)) > MOST_GIGABYTES:
        about = f"about {needed:,.0f} GB" if needed < 1e4 else "far more"
        problem = f"may use {MOST_GIGABYTES:.0f} GB of memory and would need {about} here"
    else:
        return name, f"Method: {method} ({DESCRIPTIONS[method]}), as asked."
    raise InputError(f"method {method} {problem}. Use method {_automatic(scenario)[0]}")


def run_method(search: Search, method: str, with_others: bool) -> None:
    """Run ``method``. ``with_others``, all that apply feed the one search, the cheapest first."""
    scenario, method = search.scenario, ALIASES.get(method, method)
    with_others &= search.options.formulation != "thesis"
    if method == "milp":
        milp.run(search)
    elif method == "search":
        fixed.run(search)
    elif method == "lagrangian":
        lagrangian.run(search)
    elif not with_others:
        decomposition.run(search)
    else:
        _decompose_between_rounds(search)
    if with_others and _is_tiny(scenario):
        milp.finish_small(search, gap=0)
    elif method != "milp" and (with_others or method == "lagrangian"):
        milp.finish_small(search, search.options.gap)


def _decompose_between_rounds(search: Search) -> None:
    rounds = lagrangian.rounds(search)
    prices: list[Floats] = []
    while len(prices) < _rounds_first(search) and (daily := next(rounds, None)) is not None:
        prices.append(daily)
    if not search.finished:
        decomposition.run(search, rounds, *prices[-1:])
    list(rounds)


def _rounds_first(search: Search) -> int:
    """How many of lagrangian's rounds go before the decomposition, by what is known so far."""
    scenario, mean = search.scenario, float(search.scenario.demand.mean())
    levels = [at.reorder_level for at in scenario.retailers]
    if len(levels) <= FEW_RETAILERS:
        return 1
    if mean >= DEMAND_FOR_TWO_ROUNDS:
        return 2 if search.gap <= GAP_FOR_TWO_ROUNDS else 1
    slow = mean < DEMAND_FOR_A_ROUND and len(levels) * mean < TOTAL_FOR_A_ROUND
    # Where shelves may overflow, the decomposition would first have to find a Q that has a plan.
    return 0 if slow and None not in levels and not may_overflow(scenario) else 1


def _is_tiny(scenario: Scenario) -> bool:
    return scenario.demand.size <= SMALL_MILP and scenario.shelf_life <= 7


def _automatic(scenario: Scenario) -> tuple[str, str]:
    modest = scenario.shelf_life <= PREFERRED_SHELF_LIFE or len(scenario.retailers) <= FEW_RETAILERS
    if scenario.ordering == "level" and modest:
        needed = _gigabytes(scenario, "decomposition")
        many = len(scenario.retailers) > MANY_RETAILERS
        if needed <= PREFERRED_GIGABYTES / (2 if many else 1):
            needed += _gigabytes(scenario, "lagrangian")  # its rounds run in between
            return (
                "decomposition",
                f"ordering is level and it needs at most {math.ceil(needed * 1e3)} MB",
            )
    if _is_tiny(scenario):
        return "milp", "the model is small"
    if scenario.ordering == "level":
        return "lagrangian", "demand or shelf life is too large for the decomposition"
    return (
        "lagrangian" if scenario.ordering == "flexible" else "search",
        f"ordering is {scenario.ordering}",
    )


def _gigabytes(scenario: Scenario, method: str) -> float:
    if method == "decomposition":
        return decomposition.estimate_size(scenario).gigabytes
    if method == "lagrangian":
        return lagrangian.estimate_gigabytes(scenario)
    if method == "milp":
        return (
            scenario.demand.size * scenario.shelf_life * scenario.shipping_ages * MILP_BYTES / 1e9
        )
    return 0.0


def _check_limits(scenario: Scenario) -> None:
    if scenario.periods > limits.MAX_SOLVED_DAYS:
        raise InputError(
            f"periods must be at most {limits.MAX_SOLVED_DAYS:,} to solve, not {scenario.periods:,}"
        )
    if (cells := scenario.demand.size * scenario.shelf_life) > limits.MAX_SOLVED_CELLS:
        raise InputError(
            f"retailers × periods × shelf_life must be at most {limits.MAX_SOLVED_CELLS:,} "
            f"to solve, not {cells:,}"
        )
