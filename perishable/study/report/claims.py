"""The thesis's conclusions, each put as a difference that is measured on common demand draws."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from perishable.study import Outputs
from perishable.study.report import counterparts as where
from perishable.study.report import published
from perishable.study.report.intervals import ROUNDING, Interval, confidence
from perishable.study.report.verdicts import NOT_RUN, TOO_FEW

# Few draws widen the interval and so leave a claim undecided: they cannot make it pass.
MIN_DRAWS = 3
SOLVED = 1e-4  # the gap at which branch and bound stops by itself
DRAWS_BEHIND = {"stops": "4_1_1_draws", "gaps_left": "4_1_2_difficulty"}  # saved table: its grid

HOLDS = "holds"
WEAKER = "holds, but much weaker"
FAILS = "does not hold"
UNDECIDED = "undecided"

Effect = Callable[[pd.DataFrame], pd.Series]  # from a saved table to a value for each seed


@dataclass(frozen=True)
class Claim:
    """Says that the effect is positive or, given a ``margin``, that it is within that of zero."""

    statement: str
    measure: str
    notebook: str
    table: str
    effect: Effect
    published: float  # the same effect in the thesis's tables
    margin: float | None = None

    def interval(self, outputs: Outputs) -> Interval:
        saved = outputs.table(self.notebook, self.table)
        return confidence([] if saved is None or saved.empty else self.effect(saved))

    def was_tested(self, outputs: Outputs) -> bool:
        """Were enough draws run, even if most of them were left out for saying nothing?"""
        grid = DRAWS_BEHIND.get(self.table)
        runs = outputs.table(self.notebook, f"{grid}_runs") if grid else None
        finished = outputs.table(self.notebook, self.table) is not None
        return finished and runs is not None and runs["seed"].nunique() >= MIN_DRAWS

    def verdict(self, effect: Interval) -> str:
        if effect.size < MIN_DRAWS:
            return TOO_FEW if effect.size else NOT_RUN
        if self.margin is not None:
            if not effect.meets(-self.margin, self.margin):
                return FAILS
            return HOLDS if max(-effect.low, effect.high) <= self.margin + ROUNDING else UNDECIDED
        if effect.low > ROUNDING:
            return WEAKER if self.published and effect.high < self.published / 2 else HOLDS
        return FAILS if effect.high <= ROUNDING else UNDECIDED


def _by_seed(saved: pd.DataFrame, column: str, scenario: str) -> pd.Series:
    return saved[saved["scenario"] == scenario].set_index("seed")[column]


def _value(column: str, scenario: str, factor: float = 1) -> Effect:
    return lambda saved: factor * _by_seed(saved, column, scenario)


def _difference(column: str, first: str, second: str) -> Effect:
    factor = published.MEASURES[column][1]
    return lambda saved: factor * (_by_seed(saved, column, first) - _by_seed(saved, column, second))


def _large_less_small(kpis: pd.DataFrame) -> pd.Series:
    ten = kpis[kpis["scenario"] == "ten retailers"]
    large, small = (
        ten[ten["location"].isin(pair)].groupby("seed")["cycle_service_level"].mean()
        for pair in (["retailer 9", "retailer 10"], ["retailer 1", "retailer 2"])
    )
    return 100 * (large - small)


def _saving_of_free_levels(runs: pd.DataFrame) -> pd.Series:
    free, given = (_by_seed(runs, "total_cost", name) for name in ("free levels", "base"))
    return 100 * (1 - free / given)


def _more_gap_left(first: str, second: str) -> Effect:
    """A draw on which neither side has a plan, or both are solved, says nothing and is left out."""

    def effect(gaps: pd.DataFrame) -> pd.Series:
        total = _by_seed(gaps, "gap", first) + _by_seed(gaps, "gap", second)
        return _difference("gap", first, second)(gaps)[(total > 2 * SOLVED) & (total < 2)]

    return effect


def _smaller_gap_less_larger(stops: pd.DataFrame) -> pd.Series:
    """A draw on which one plan passed both gaps says nothing either way, and is left out."""
    improved = _difference("total_cost", "gap 20%", "gap 5%")(stops) > 0
    return _difference("fill_rate", "gap 5%", "gap 20%")(stops)[improved]


def _printed_difference(column: str, first: str, second: str) -> float:
    difference = published.runs(first)[column].mean() - published.runs(second)[column].mean()
    return published.MEASURES[column][1] * difference


def _between_tables(statement: str, measure: str, column: str, first: str, second: str) -> Claim:
    """A claim that ``column`` is higher in the scenario of one table than in that of another."""
    one, other = where.TABLES[first].sample, where.TABLES[second].sample
    assert one is not None and other is not None
    notebook, table = one.notebook, f"{one.grid}_runs"
    effect = _difference(column, one.scenario, other.scenario)
    if column == "gap":  # the small-gap solves all stop at the same gap, so they cannot tell
        notebook, table = where.LIMITS, "gaps_left"
        effect = _more_gap_left(one.scenario, other.scenario)
    return Claim(
        statement,
        f"{measure}: {one.scenario} less {other.scenario} (Tables {first}, {second})",
        notebook,
        table,
        effect,
        _printed_difference(column, first, second),
    )


def claims() -> list[Claim]:
    gap, fill, service = "gap left (points)", "fill rate (points)", "service level (points)"
    table_22 = published.tables()["22"]["rows"]["cycle_service_level"][1:-1]
    return [
        Claim(
            "Small retailers get worse service",
            f"{service}: retailers of mean 50 less those of mean 3 (Table 22)",
            where.DEMAND,
            f"{where.DEMAND}_kpis",
            _large_less_small,
            (sum(table_22[-2:]) - sum(table_22[:2])) / 2,
        ),
        _between_tables("Higher demand is served better", fill, "fill_rate", "20", "19"),
        _between_tables("v matters: a larger v serves better", fill, "fill_rate", "32", "31"),
        _between_tables("v matters: a larger v wastes less", "waste (units)", "waste", "31", "32"),
        Claim(
            "The warehouse's demand comes out steady",
            "its standard deviation (% of the mean) when it is free to vary (Table 7)",
            where.ORDERINGS,
            "warehouse_demand",
            _value("variation", "flexible", 100),
            published=0,
            margin=5,
        ),
        *(
            Claim(
                f"At a lost-sale cost of {cost} nothing is ordered",
                f"Q (units a day) (Appendix {appendix})",
                where.LOST_SALES,
                f"{where.LOST_SALES}_runs",
                _value("order_quantity", f"p = {cost}"),
                published=0,
                margin=0,
            )
            for cost, appendix in ((0, "C"), (5, "D"))
        ),
        _between_tables(
            "Dearer lost sales raise service", service, "cycle_service_level", "29", "26"
        ),
        _between_tables("Dearer lost sales raise waste", "waste (units)", "waste", "29", "26"),
        _between_tables(
            "Dearer lost sales raise Q", "Q (units a day)", "order_quantity", "29", "26"
        ),
        Claim(
            "The rule's reorder levels are as good as free ones",
            "saving (% of cost) with free levels (Tables 33, 18)",
            where.REORDER_POINT,
            f"{where.REORDER_POINT}_runs",
            _saving_of_free_levels,
            100 * (1 - published.runs("33").total_cost[0] / published.runs("18").total_cost.mean()),
            margin=1,
        ),
        Claim(
            "Stopping at a smaller gap gives better service",
            f"{fill}: gap 5% less gap 20%, where the plans differ (Tables 6, 4)",
            where.GAPS,
            "stops",
            _smaller_gap_less_larger,
            _printed_difference("fill_rate", "6", "4"),
        ),
        _between_tables("Dearer lost sales make it harder to solve", gap, "gap", "30", "18"),
        _between_tables("Order costs make it harder to solve", gap, "gap", "24", "23"),
        _between_tables("Low demand makes it harder to solve", gap, "gap", "19", "20"),
        _between_tables("A longer shelf life makes it harder to solve", gap, "gap", "18", "31"),
    ]
