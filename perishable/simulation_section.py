"""The ``simulation`` section of a scenario."""

from typing import Any

from perishable import checks

KEYS = (
    "lead_time",
    "warehouse_lead_time",
    "lifo_share",
    "supply",
    "warm_up",
    "policy",
    "warehouse_policy",
)


def parse_simulation(given: object) -> dict[str, Any]:
    return checks.section("simulation", given, KEYS)
