"""The verdict rule, the tests of the conclusions, and the report on whole and partial runs."""

import json
import math
import re

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import perishable
from perishable.optimize.search import Milestone
from perishable.study import Outputs
from perishable.study.report import beside, claims, document, page, verdicts
from perishable.study.report.counterparts import DEMAND, LIMITS, SHELF_LIFE
from perishable.study.report.intervals import Interval, confidence, prediction
from perishable.study.report.overview import Overview, position
from perishable.study.report.stops import at_gap, at_time

T_995_9 = 3.2498  # Student's t at 0.995, with 9 degrees of freedom
UNIT_SPREAD = np.array([-1, 1] * 5) * math.sqrt(0.9)  # mean 0, standard deviation 1


def solves(scenario, costs, periods=200, **columns):
    costs = np.asarray(costs, dtype=float)
    usual = {"fill_rate": 0.99, "cycle_service_level": 0.9, "waste": 1.0, "order_quantity": 24}
    return pd.DataFrame(
        {"scenario": scenario, "seed": range(1, len(costs) + 1), "periods": periods}
        | {"total_cost": costs, "lower_bound": 0.99 * costs, "gap": 0.01}
        | usual
        | columns
    )


def save(folder, notebook, *frames, name=None):
    outputs = Outputs(folder)
    path = outputs.table_path(notebook, name or f"{notebook}_runs")
    path.parent.mkdir(parents=True, exist_ok=True)
    pd.concat(frames).to_csv(path, index=False)
    return outputs


def test_intervals_match_the_textbook():
    """A prediction interval is wider than a confidence interval by the new draw's own spread."""
    assert confidence(UNIT_SPREAD).high == pytest.approx(T_995_9 / math.sqrt(10), abs=1e-4)
    assert prediction(UNIT_SPREAD).low == pytest.approx(-T_995_9 * math.sqrt(1.1), abs=1e-4)
    assert not prediction([5.0]).meets(0, 10)


@pytest.mark.parametrize(
    ("mean", "label"),
    [
        (42_394 - 345, verdicts.DIFFERS),
        (42_394 - 335, verdicts.REPRODUCES),
        (44_378 + 335, verdicts.REPRODUCES),
        (44_378 + 345, verdicts.DIFFERS),
    ],
)
def test_a_table_reproduces_exactly_when_the_intervals_meet(tmp_path, mean, label):
    """Table 19 runs from 42,394 to 44,378, and this prediction interval is the mean ± 341."""
    outputs = save(tmp_path, DEMAND, solves("mean 5", mean + 100 * UNIT_SPREAD))
    verdict = verdicts.judge("19", outputs)
    assert verdict.label == label
    assert [position(verdict, kpi) for kpi in verdicts.KPIS] == ["in", "below", "below", "below"]


def test_every_run_of_a_table_must_meet(tmp_path):
    """70,000 is in three of Table 18's five intervals, which is not enough."""
    verdict = verdicts.judge("18", save(tmp_path, "4_2_1_base_case", solves("base", [70_000] * 10)))
    assert sum(verdict.agreement("total_cost")) == 3
    assert verdict.label == verdicts.DIFFERS


def test_a_resized_run_is_not_judged(tmp_path):
    """Costs over another horizon say nothing about a published table."""
    outputs = save(tmp_path, DEMAND, solves("mean 5", [43_000] * 10, periods=50))
    assert verdicts.judge("19", outputs).label == verdicts.NOT_RUN


@pytest.mark.parametrize(("cost", "meets"), [(43_100, 1), (45_000, 0)])
def test_too_few_seeds_compare_with_the_reference(tmp_path, cost, meets):
    """The report says that it borrows the verdict, and whether the same draw agrees."""
    run = save(tmp_path / "run", DEMAND, solves("mean 5", [cost]))
    reference = save(tmp_path / "reference", DEMAND, solves("mean 5", [43_000] * 10))
    assert verdicts.judge("19", run).label == verdicts.TOO_FEW
    report = document.markdown(Overview(run, reference))
    assert "This run has too few seeds" in report
    assert f"On {meets} of the 1 draws" in report
    assert re.search(r"\| Table.19 \|.*\*\*reproduces\*\*†", report)


def test_an_empty_run_gives_no_verdicts(tmp_path):
    """With nothing run and no reference, every table is listed and none passes."""
    report = document.markdown(Overview(Outputs(tmp_path / "a"), Outputs(tmp_path / "b")))
    assert len(re.findall(r"\| (?:Table|Appendix).\w+ \|.*\*\*not run\*\*", report)) == 36
    assert "**reproduces**" not in report
    assert "nan" not in report.split()


@pytest.mark.parametrize(
    ("margin", "low", "high", "size", "label"),
    [
        (None, 4, 8, 10, claims.HOLDS),
        (None, 1, 4, 10, claims.WEAKER),
        (None, -1, 8, 10, claims.UNDECIDED),
        (None, 0, 0, 10, claims.FAILS),
        (None, 4, 8, 2, verdicts.TOO_FEW),
        (1, -1, 0.5, 10, claims.HOLDS),
        (1, -2, 0.5, 10, claims.UNDECIDED),
        (1, -3, -2, 10, claims.FAILS),
    ],
)
def test_a_conclusion_is_judged_by_its_whole_interval(margin, low, high, size, label):
    """An interval on both sides of the line decides nothing."""
    claim = claims.Claim("", "", "", "", pd.Series, published=10, margin=margin)
    assert claim.verdict(Interval((low + high) / 2, low, high, size)) == label


def test_conclusions_pair_their_draws_by_seed(tmp_path):
    """A small effect shows through a large spread between draws, even with one solve missing."""
    waste = 50 + 40 * UNIT_SPREAD
    first = solves("M = 3, v = 1", [1] * 10, waste=waste + 2)
    second = solves("M = 3, v = 2", [1] * 10, waste=waste).iloc[:0:-1]
    (claim,) = [each for each in claims.claims() if "wastes less" in each.statement]
    assert claim.interval(save(tmp_path, SHELF_LIFE, first, second)) == pytest.approx((2, 2, 2, 9))
    assert claim.published == pytest.approx(21.4 - 2.6)


def test_runs_without_a_plan_decide_nothing_about_difficulty(tmp_path):
    """On a slow machine no scenario gets a plan, which must not count against the thesis."""
    gaps = [solves(name, [1] * 10, gap=1.0) for name in ("p = 200", "base")]
    outputs = save(tmp_path, "4_1_2_time_limits", *gaps, name="gaps_left")
    (claim,) = [each for each in claims.claims() if "sales make it harder" in each.statement]
    assert claim.interval(outputs).size == 0


@pytest.mark.parametrize(("seeds", "label"), [(10, claims.UNDECIDED), (1, verdicts.NOT_RUN)])
def test_a_test_that_ran_on_enough_draws_and_told_nothing_is_undecided(tmp_path, seeds, label):
    """Ten draws on which branch and bound found no plan were run, and are not too few."""
    runs = [solves(name, [1] * seeds, gap=1.0) for name in ("base", "p = 200")]
    save(tmp_path, LIMITS, *runs, name="4_1_2_difficulty_runs")
    overview = Overview(save(tmp_path, LIMITS, *runs, name="gaps_left"), Outputs(tmp_path / "none"))
    (claim,) = [each for each in overview.effects if "sales make it harder" in each.statement]
    assert overview.conclusion(claim) == label


@pytest.fixture
def traced():
    """Buying nothing costs 1,120 and is found at 2 s; serving everyone costs 370, at 4 s."""
    scenario = perishable.base_case(demand={"values": [[10]] * 5})
    idle = perishable.Plan([0], np.zeros((5, 1, 2)))
    best = perishable.Plan([50], [[[10, 0]]] * 5)
    milestones = (
        Milestone(1, math.inf, 300),
        Milestone(2, 1120, 300, idle),
        Milestone(4, 370, 300, best),
        Milestone(6, 370, 340),
    )
    ledger = perishable.replay(scenario, best)
    return perishable.Result(ledger, 340, "time_limit", "milp", "highs", 9, milestones)


def test_one_trace_gives_the_plan_at_each_gap_and_time(traced):
    """A stop has the plan and the bound of its moment, not the final ones."""
    assert (at_gap(traced, 0.2).seconds, at_gap(traced, 0.2).lower_bound) == (4, 300)
    assert (at_gap(traced, 0.1).seconds, at_gap(traced, 0.1).ledger.total_cost) == (6, 370)
    assert at_time(traced, 3).ledger.total_cost == 1120
    assert at_gap(traced, 0.05) is None
    assert at_time(traced, 1.5) is None


def test_what_was_not_reached_is_shown_as_such(traced):
    """No figure stands in for a missing plan, and a mean over some of the runs says so."""
    stop, cost = at_time(traced, 5), ("cost (€)", "ours, T = 1")
    assert beside.wide(beside.tidy("12", [None])).loc[("cost (€)", "ours"), "all"] == "not reached"
    assert beside.wide(beside.tidy("12", [stop, None])).loc[cost, "all"] == "370 (1 of 2 runs)"
    by_run = beside.wide(beside.tidy("10", [None, stop])).loc[cost]
    assert by_run.tolist() == ["not reached", "370", "not run", "not run", "not run"]


def test_the_page_is_self_contained_and_keeps_users_text_as_text(tmp_path, traced):
    """Figures are embedded, a failure is named, and names or causes cannot become markup."""
    hostile = "<script>x</script> | ![a](b.png) **bold**"
    outputs = save(tmp_path, "my grid é", solves(hostile, [1]))
    save(tmp_path, DEMAND, beside.tidy("19", [at_time(traced, 5)]), name="table_19")
    path = outputs.figure_path("my grid é", "costs (1)")
    path.parent.mkdir(parents=True)
    Figure(figsize=(1, 1)).savefig(path)
    failed = {
        DEMAND: {"status": "failed", "errors": [hostile]},
        "6_report": {"status": "unfinished"},
    }
    outputs.manifest_path.write_text(
        json.dumps({"format_version": 1, "notebooks": failed}), encoding="utf-8"
    )
    html = page.to_html(document.markdown(Overview(outputs, Outputs(tmp_path / "no"))), tmp_path)
    assert f"{DEMAND} failed" in html
    assert "6_report failed" not in html
    assert html.count("&lt;script&gt;x&lt;/script&gt; | ![a](b.png) **bold**") == 2
    assert re.findall(r'(?:src|href)="(.{14})', html) == ["data:image/png"]
    assert "<td>44,378</td>" in html
