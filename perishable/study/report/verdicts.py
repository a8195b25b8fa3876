"""One rule for every table: does the published interval meet our prediction interval?"""

from dataclasses import dataclass

import pandas as pd

from perishable.study import Outputs
from perishable.study.report import published
from perishable.study.report.counterparts import TABLES, Sample, saved_as
from perishable.study.report.intervals import Interval, prediction

# With fewer, the prediction interval is so wide that almost any figure would pass.
MIN_SEEDS = 10
KPIS = ("order_quantity", "fill_rate", "cycle_service_level", "waste")

REPRODUCES = "reproduces"
DIFFERS = "does not reproduce"
TOO_FEW = "too few seeds"
NOT_RUN = "not run"
SAME_SETTINGS = "same settings"
OTHER_SETTINGS = "other settings"


@dataclass(frozen=True, eq=False)
class Verdict:
    """The runs behind a published table against ``ours``, which has a row for each seed."""

    theirs: pd.DataFrame
    ours: pd.DataFrame

    @property
    def seeds(self) -> int:
        return len(self.ours)

    @property
    def decided(self) -> bool:
        return self.seeds >= MIN_SEEDS

    @property
    def label(self) -> str:
        if not self.decided:
            return TOO_FEW if self.seeds else NOT_RUN
        return REPRODUCES if all(self.agreement("total_cost")) else DIFFERS

    def interval(self, measure: str) -> Interval:
        return prediction(self.ours[measure])

    def agreement(self, measure: str) -> list[bool]:
        """For each run that prints this measure: does it meet our prediction interval?"""
        highs = self.theirs[measure].dropna()
        lows = self.theirs["lower_bound"] if measure == "total_cost" else highs
        interval = self.interval(measure)
        return [interval.meets(low, high) for low, high in zip(lows, highs, strict=True)]


def judge(table: str, outputs: Outputs) -> Verdict:
    """The verdict on a table of results."""
    sample = TABLES[table].sample
    assert sample is not None, "a table of settings has no results to judge"
    return Verdict(published.runs(table), _solves(sample, outputs))


def judge_settings(table: str, outputs: Outputs) -> str:
    saved = outputs.table(TABLES[table].notebook, saved_as(table))
    if saved is None:
        return NOT_RUN
    return SAME_SETTINGS if (saved["published"] == saved["ours"]).all() else OTHER_SETTINGS


def _solves(sample: Sample, outputs: Outputs) -> pd.DataFrame:
    runs = outputs.table(sample.notebook, f"{sample.grid}_runs")
    if runs is None or runs.empty:
        return pd.DataFrame(columns=["seed", "lower_bound", *published.MEASURES])
    return runs[(runs["scenario"] == sample.scenario) & (runs["periods"] == sample.periods)]


def same_draws(run: Verdict, reference: Verdict) -> list[bool]:
    """For each seed of both: do the two intervals from bound to cost meet?

    Each encloses the optimum of that draw, so they can only be apart if the problems differ.
    """
    both = run.ours.merge(reference.ours, on="seed", suffixes=("", "_reference"))
    bounds = both[["lower_bound", "lower_bound_reference"]].max(axis="columns")
    costs = both[["total_cost", "total_cost_reference"]].min(axis="columns")
    return (bounds <= costs * (1 + 1e-6)).tolist()
