"""Which notebook, and which scenario of which grid, answers each table and figure of the thesis."""

from dataclasses import dataclass

GAPS = "4_1_1_optimality_gaps"
LIMITS = "4_1_2_time_limits"
BASE = "4_2_1_base_case"
DEMAND = "4_2_2_demand"
ORDER_COSTS = "4_2_3_order_costs"
LOST_SALES = "4_2_4_lost_sales"
SHELF_LIFE = "4_2_5_shelf_life"
REORDER_POINT = "4_2_6_reorder_point"
ORDERINGS = "5_1_orderings_and_horizon"

SECTIONS = {
    GAPS: "4.1.1 Optimality gaps",
    LIMITS: "4.1.2 Time limits",
    BASE: "4.2.1 Base case",
    DEMAND: "4.2.2 Demand",
    ORDER_COSTS: "4.2.3 Order costs",
    LOST_SALES: "4.2.4 Lost sales against waste",
    SHELF_LIFE: "4.2.5 Shelf life",
    REORDER_POINT: "4.2.6 Free reorder levels",
    ORDERINGS: "5.1 Orderings and horizon",
}


@dataclass(frozen=True)
class Sample:
    """One scenario solved to a small gap on several demand draws, at the published horizon."""

    notebook: str
    grid: str
    scenario: str
    periods: int = 200


@dataclass(frozen=True)
class Counterpart:
    notebook: str
    sample: Sample | None = None  # None for a table of settings


def _own(notebook: str, scenario: str) -> Counterpart:
    return Counterpart(notebook, Sample(notebook, notebook, scenario))


# Section 4.1 stops the base case early. Wherever a run stopped, its bound and its cost enclose the
# optimum of its draw, so it is judged against the same small-gap solves as Table 18.
_BASE_CASE = Sample(BASE, BASE, "base")
_LONGER = Sample(ORDERINGS, "5_1_horizons", "T = 500", periods=500)

TABLES = {
    "1": Counterpart(GAPS),
    "2": Counterpart(GAPS),
    "3": Counterpart(LIMITS),
    **dict.fromkeys(("4", "5", "6", "7"), Counterpart(GAPS, _BASE_CASE)),
    **dict.fromkeys(("8", "9"), Counterpart(GAPS, _LONGER)),
    **dict.fromkeys(("10", "11"), Counterpart(GAPS, _BASE_CASE)),
    **dict.fromkeys(("12", "13", "14", "15", "16"), Counterpart(LIMITS, _BASE_CASE)),
    "17": Counterpart(BASE),
    "18": _own(BASE, "base"),
    "19": _own(DEMAND, "mean 5"),
    "20": _own(DEMAND, "mean 50"),
    "21": _own(DEMAND, "mixed means"),
    "22": _own(DEMAND, "ten retailers"),
    "23": _own(ORDER_COSTS, "k = 0"),
    "24": _own(ORDER_COSTS, "k = 50"),
    "25": _own(ORDER_COSTS, "mean 3, k = 50"),
    "26": _own(LOST_SALES, "p = 9"),
    "27": _own(LOST_SALES, "p = 10"),
    "28": _own(LOST_SALES, "p = 11"),
    "29": _own(LOST_SALES, "p = 50"),
    "30": _own(LOST_SALES, "p = 200"),
    "31": _own(SHELF_LIFE, "M = 3, v = 1"),
    "32": _own(SHELF_LIFE, "M = 3, v = 2"),
    "33": _own(REORDER_POINT, "free levels"),
    "B": _own(BASE, "base"),
    "C": _own(LOST_SALES, "p = 0"),
    "D": _own(LOST_SALES, "p = 5"),
}

FIGURES = {
    "figure_1": (GAPS, "Figure 1. Time taken to reach each gap"),
    "figure_2": (GAPS, "Figure 2. Service and cost at each gap"),
    "figure_3": (GAPS, "Figure 3. Spread over demand draws at two gaps"),
    "figure_4": (LIMITS, "Figure 4. Service and gap at each time limit"),
    "figure_5": (DEMAND, "Figure 5. Service by size of retailer"),
    "figure_6": (ORDER_COSTS, "Figure 6. Gap by order cost"),
    "figure_7": (LOST_SALES, "Figure 7. Waste by lost-sale cost"),
    "figure_8": (LOST_SALES, "Figure 8. Service and gap by lost-sale cost"),
}


def saved_as(table: str) -> str:
    """The name under which a notebook saves its counterpart: table_19, appendix_c."""
    return f"table_{table}" if table.isdigit() else f"appendix_{table.lower()}"
