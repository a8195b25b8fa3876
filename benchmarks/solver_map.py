"""Solve seeded random scenarios with default options, and map where the gap stays wide.

The published map uses the default seeds. Once you tune on those, move it to fresh ones.
"""

import argparse
import math
import random
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib import rcParams
from matplotlib.ticker import NullFormatter, PercentFormatter, ScalarFormatter
from measuring import compile_kernels, print_table

import perishable
from perishable.model.demand import draw_poisson
from perishable.model.kpis import relative_gap
from perishable.model.stock import REVIEWS
from perishable.theme import use_theme

DAYS = 120
INTERMITTENT_SHARE = 0.2
WORST_SHOWN = 10
KINDS = {
    "retailers": ([0, 1, 3, 12, 50], ["1", "2-3", "4-12", "13-50"]),
    "mean": ([0, 3, 15, 75, math.inf], ["to 3", "3-15", "15-75", "over 75"]),
    "shelf_life": ([2, 5, 9, 14], ["3-5", "6-9", "10-14"]),
}


def random_scenario(seed: int) -> perishable.Scenario:
    """Six seeds in a row cover both orderings under each review."""
    draw = random.Random(f"map {seed}")

    def on_log_scale(low: float, high: float) -> float:
        return low * (high / low) ** draw.random()

    def order_cost(most: int) -> int:
        return draw.choice([0, 20, draw.randint(0, most), draw.randint(0, most)])

    count, typical, spread = int(on_log_scale(1, 51)), on_log_scale(1, 300), draw.choice([1, 3])
    means = [min(300, max(1, typical * on_log_scale(1 / spread, spread))) for _ in range(count)]
    demand: dict[str, Any] = {"mean": [round(mean, 1) for mean in means], "seed": seed}
    if draw.random() < INTERMITTENT_SHARE:
        busy = draw.uniform(0.2, 0.7)  # the share of days with any customers
        days = np.array([[draw.random() < busy for _ in range(DAYS)] for _ in means])
        demand = {"values": draw_poisson(demand["mean"], DAYS, seed) * days}
    shelf_life = draw.randint(3, 14)
    return perishable.Scenario(
        periods=DAYS,
        shelf_life=shelf_life,
        min_remaining_life=draw.choice([2, draw.randint(1, shelf_life - 1)]),
        ordering=("level", "flexible")[seed % 2],
        review=REVIEWS[seed // 2 % 3],
        demand=demand,
        warehouse={"order_cost": order_cost(500)},
        retailers={"order_cost": order_cost(200), "lost_sale_cost": round(on_log_scale(10, 200))},
    )


def measure(seed: int, **options: Any) -> dict[str, Any]:
    scenario = random_scenario(seed)
    result = perishable.solve(scenario, progress=False, **options)
    # A method may still hand in a plan just after the limit, and that does not count.
    in_time = [each for each in result.milestones if each.seconds <= options["time_limit"]]
    cost = min((each.cost for each in in_time), default=math.inf)
    bound = max((each.lower_bound for each in in_time), default=0.0)
    gap = relative_gap(cost, bound) if cost < math.inf else 1.0
    print(f"seed {seed}: {gap:.2%} in {result.seconds:.1f} s", file=sys.stderr)
    return {
        "seed": seed,
        "ordering": scenario.ordering,
        "review": scenario.review,
        "retailers": len(scenario.retailers),
        "mean": round(scenario.demand.mean(), 1),
        "intermittent": scenario.demand_source.means is None,
        "shelf_life": scenario.shelf_life,
        "v": scenario.min_remaining_life,
        "k_i": scenario.retailers[0].order_cost,
        "k_j": scenario.warehouse.order_cost,
        "p": scenario.retailers[0].lost_sale_cost,
        "cost": round(cost, 2),
        "bound": round(bound, 2),
        "gap": round(gap, 6),
        "seconds": round(result.seconds, 2),
        "status": result.status,
    }


def summary(runs: pd.DataFrame) -> list[str]:
    gaps, seconds = runs.gap, runs.seconds
    return [
        str(len(runs)),
        f"{(gaps <= 0.01).mean():.1%}",
        str((gaps > 0.03).sum()),
        f"{gaps.max():.2%}",
        f"{seconds.median():.1f} / {seconds.quantile(0.9):.1f} / {seconds.max():.1f}",
    ]


def report(runs: pd.DataFrame) -> None:
    kinds = {key: runs[key] for key in ("ordering", "review", "intermittent")}
    kinds |= {key: pd.cut(runs[key], edges, labels=names) for key, (edges, names) in KINDS.items()}
    rows = [
        [f"{key} {name}", *summary(group)]
        for key, kind in kinds.items()
        for name, group in runs.groupby(kind, observed=True)
    ]
    header = ["Kind", "Scenarios", "Within 1%", "Above 3%", "Worst gap", "Seconds"]
    title = "Seconds are the median / the 90% quantile / the most."
    print_table(title, header, [["all", *summary(runs)], *rows])
    print(runs.nlargest(WORST_SHOWN, "gap").to_string(index=False))


def plot(runs: pd.DataFrame, path: Path) -> None:
    use_theme()
    rcParams["figure.constrained_layout.use"] = False  # relplot does its own layout
    grid = sns.relplot(
        runs,
        x="seconds",
        y="gap",
        col="ordering",
        hue="review",
        size="retailers",
        sizes=(15, 120),
        alpha=0.7,
        height=3.8,
    )
    grid.set(xscale="log", xlabel="seconds", ylabel="proven gap")
    grid.refline(y=0.01)
    for ax in grid.axes.flat:
        ax.set_yscale("symlog", linthresh=0.01, linscale=0.6)
        ax.set_yticks([0, 0.005, 0.01, 0.03, 0.1, 0.3], minor=False)
        ax.set_ylim(-0.001, 2 * max(runs.gap.max(), 0.01))
        ax.yaxis.set_major_formatter(PercentFormatter(1, decimals=1))
        ax.xaxis.set_major_formatter(ScalarFormatter())
        ax.xaxis.set_minor_formatter(NullFormatter())
    grid.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=1000002, metavar="SEED")
    parser.add_argument("--count", type=int, default=408)
    parser.add_argument("--seeds", type=int, nargs="+", help="in place of --first and --count")
    parser.add_argument("--method", default="auto")
    parser.add_argument("--time-limit", type=float, default=30, metavar="SECONDS")
    parser.add_argument("--threads", type=int)
    parser.add_argument("--jobs", type=int, default=1, help="scenarios at a time")
    parser.add_argument("--out", type=Path, metavar="FILE.csv", help="and a plot beside it")
    given = parser.parse_args()
    options = {"method": given.method, "time_limit": given.time_limit, "threads": given.threads}
    compile_kernels()
    seeds = given.seeds or range(given.first, given.first + given.count)
    with ProcessPoolExecutor(given.jobs, get_context("spawn"), compile_kernels) as pool:
        runs = pd.DataFrame(pool.map(partial(measure, **options), seeds))
    report(runs)
    if given.out:
        runs.to_csv(given.out, index=False)
        plot(runs, given.out.with_suffix(".png"))


if __name__ == "__main__":
    main()
