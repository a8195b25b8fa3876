"""The ``demand`` section of a scenario: drawn, listed or read from a file."""

from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from perishable import checks, limits
from perishable.demand import Demand, draw_poisson
from perishable.errors import InputError

DEFAULT_PERIODS = 200
KEYS_BY_SOURCE = {
    "mean": ("mean", "retailers", "seed", "names"),
    "values": ("values", "names", "dates"),
    "file": ("file", "columns"),
}


def source_of(section: dict[str, Any]) -> str:
    return next((source for source in ("file", "values") if source in section), "mean")


def parse_demand(given: object, periods: int | None) -> Demand:
    known = dict.fromkeys(key for keys in KEYS_BY_SOURCE.values() for key in keys)
    section = checks.section("demand", given, known)
    source = source_of(section)
    for key in section:
        if key not in KEYS_BY_SOURCE[source]:
            raise InputError(
                f"demand.{key} does not go with demand.{source}, "
                f"which allows: {', '.join(KEYS_BY_SOURCE[source])}"
            )
    if source == "mean":
        return _drawn(section, periods or DEFAULT_PERIODS)
    demand = _listed(section) if source == "values" else _read(section)
    days = demand.values.shape[1]
    if periods is not None and periods > days:
        raise InputError(f"periods must be at most {days}, the days of demand given, not {periods}")
    return replace(
        demand,
        values=np.ascontiguousarray(demand.values[:, :periods]),
        dates=demand.dates and demand.dates[:periods],
    )


def _check_size(retailers: int, days: int) -> None:
    checks.whole_number("the number of retailers in demand", retailers, 1, limits.MAX_RETAILERS)
    checks.whole_number("the number of days in demand", days, 1, limits.MAX_DAYS)
    checks.whole_number("retailers × periods", retailers * days, 1, limits.MAX_RETAILER_DAYS)


def _drawn(section: dict[str, Any], periods: int) -> Demand:
    mean = section.get("mean", 10)
    count = section.get("retailers", len(mean) if checks.is_list(mean) else 5)
    count = checks.whole_number("demand.retailers", count, 1, limits.MAX_RETAILERS)
    if checks.is_list(mean) and len(mean) != count:
        raise InputError(
            f"demand.mean must be one number or a list of {count} (demand.retailers), "
            f"not a list of {len(mean)}"
        )
    _check_size(count, periods)
    means = tuple(
        checks.number("demand.mean", value, 0, limits.MAX_DAILY_DEMAND)
        for value in (mean if checks.is_list(mean) else [mean] * count)
    )
    seed = checks.whole_number("demand.seed", section.get("seed", 1), 0, 2**53 - 1)
    return Demand(
        draw_poisson(means, periods, seed), _names(section, count), means=means, seed=seed
    )


def _listed(section: dict[str, Any]) -> Demand:
    rows = section["values"]
    if not checks.is_list(rows) or len(rows) == 0 or not all(map(checks.is_list, rows)):
        raise InputError(
            "demand.values must hold a list of days for each retailer: [[3, 5], [4, 0]]"
        )
    days = len(rows[0])
    _check_size(len(rows), days)
    values = np.empty((len(rows), days), dtype=np.int64)
    for retailer, row in enumerate(rows):
        if len(row) != days:
            raise InputError(
                f"demand.values: every row must have the {days} days of the first, "
                f"but row {retailer + 1} has {len(row)}"
            )
        values[retailer] = [
            checks.whole_number(
                f"demand.values (row {retailer + 1}, day {day})", units, 0, limits.MAX_DAILY_DEMAND
            )
            for day, units in enumerate(row, start=1)
        ]
    return Demand(values, _names(section, len(rows)), _dates(section.get("dates"), days))


def _read(section: dict[str, Any]) -> Demand:
    from perishable.sales import read_demand

    options = {key: value for key, value in section.items() if key != "file"}
    return read_demand(Path(section["file"]), **options)


def _names(section: dict[str, Any], count: int) -> tuple[str, ...]:
    names = section.get("names")
    if names is None:
        return tuple(f"retailer {number}" for number in range(1, count + 1))
    if not checks.is_list(names) or not len(names) == len(set(map(str, names))) == count:
        raise InputError(f"demand.names must be a list of {count} different names")
    return tuple(map(str, names))


def _dates(dates: Any, days: int) -> tuple[date, ...] | None:
    if dates is None:
        return None
    problem = InputError(f"demand.dates must be a list of {days} dates, written as 2024-01-31")
    if not checks.is_list(dates) or len(dates) != days:
        raise problem
    try:
        return tuple(date.fromisoformat(str(day)) for day in dates)
    except ValueError:
        raise problem from None
