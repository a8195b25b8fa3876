"""A scenario is valid or refused with a message that names the key and what is allowed."""

import json
import math
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from perishable import InputError, Scenario, base_case, read_demand

TWO_DAYS = {"values": [[3, 4]]}
BAD = [
    ({"retailers": {"holding_cost": -1}}, "retailers.holding_cost must be a number from 0"),
    ({"warehouse": {"order_cost": math.inf}}, "warehouse.order_cost .* not inf"),
    ({"warehouse": {"unit_cost": math.nan}}, "warehouse.unit_cost .* not nan"),
    ({"warehouse": {"unit_cost": True}}, "warehouse.unit_cost .* not True"),
    ({"warehouse": {"unit_cost": "0,5"}}, "warehouse.unit_cost .* not '0,5'"),
    ({"warehouse": {"unit_cost": [1, 2]}}, "warehouse.unit_cost must be a number"),
    ({"warehouse": {"unit_cost": 10**400}}, "warehouse.unit_cost must be a number"),
    ({"retailers": {"unit_cost": [1, 2]}}, "retailers.unit_cost .* list of 5.* list of 2"),
    ({"retailers": {"reorder_level": 1.5}}, "reorder_level .* auto or free"),
    ({"retailers": 3}, r"demand: \{retailers: 3\}"),
    ({"min_remaining_life": 4}, r"min_remaining_life .* 1 to 3 \(below shelf_life\)"),
    ({"min_remaining_life": 0}, "min_remaining_life .* 1 to 3"),
    ({"shelf_life": 1}, "shelf_life .* 2 to 365"),
    ({"shelf_life": 366}, "shelf_life .* 2 to 365"),
    ({"periods": 0}, "periods .* 1 to 1,000,000"),
    ({"periods": 10**12}, "periods .* 1 to 1,000,000"),
    ({"periods": 10**6, "demand": {"retailers": 1000}}, "retailers × periods .* 20,000,000"),
    ({"periods": 3, "demand": TWO_DAYS}, "periods must be at most 2"),
    ({"ordering": "flexibel"}, "level, flexible, fixed.*Did you mean 'flexible'"),
    ({"shelflife": 3}, "unknown key 'shelflife'.*Did you mean 'shelf_life'"),
    ({"warehouse": {"order_costs": 1}}, "in warehouse. Did you mean 'order_cost'"),
    ({1: 2}, "unknown key 1"),
    ({"demand": 10}, "demand must be a mapping"),
    ({"demand": {"mean": -1}}, "demand.mean .* 0 to 1,000,000"),
    ({"demand": {"mean": []}}, "demand.mean"),
    ({"demand": {"mean": [1, 2], "retailers": 3}}, "demand.mean .* list of 3"),
    ({"demand": {"retailers": 1001}}, "demand.retailers .* 1 to 1,000"),
    ({"demand": {"seed": -1}}, "demand.seed"),
    ({"demand": {"names": ["A", "A"]}}, "2 different names"),
    ({"demand": {"names": ["A", None]}}, "demand.names must be a name"),
    ({"demand": {"mean": 3, **TWO_DAYS}}, "one of mean, values and file"),
    ({"demand": {"blanks": "zero"}}, "demand.blanks goes with demand.file"),
    ({"demand": {"values": [3, 4]}}, "a list of days for each retailer"),
    ({"demand": {"values": [[]]}}, "number of days"),
    ({"demand": {"values": [[3, 4], [5]]}}, "row 2 has 1"),
    ({"demand": {"values": [[3, 4.5]]}}, r"row 1, day 2\) must be a whole number"),
    ({"demand": {"values": np.array([[3, -4]])}}, r"row 1, day 2\) .* not -4"),
    ({"demand": {**TWO_DAYS, "dates": ["2024-01-02", "2024-01-01"]}}, "in order"),
    ({"demand": {**TWO_DAYS, "dates": ["2024-01-02", "soon"]}}, "not 'soon'"),
    ({"demand": {"file": None}}, "demand.file must be the path"),
    ({"demand": {"file": "absent.csv"}}, "absent.csv: no such file"),
    ({"retailers": {"opening_stock": 5}}, "must map an age to a number"),
    ({"retailers": {"opening_stock": {4: 1}}}, "an age in retailers.opening_stock .* 1 to 3"),
    ({"warehouse": {"opening_stock": {2: 1}}}, "an age in warehouse.opening_stock .* 1 to 1"),
    ({"retailers": {"opening_stock": {2: -1}}}, "opening_stock at age 2"),
    ({"ordering": "level", "warehouse": {"opening_stock": {1: 1}}}, "empty under ordering: level"),
    ({"shelf_life": 3, "warehouse": {"opening_stock": {1: 1}}}, "nothing keeps overnight"),
]


@pytest.mark.parametrize(("keys", "message"), BAD, ids=[message[:40] for _, message in BAD])
def test_bad_input_is_named(keys, message):
    """Each fault gives one short line, and never another kind of exception."""
    with pytest.raises(InputError, match=message) as error:
        Scenario.from_dict(keys)
    assert len(str(error.value)) < 300


def test_defaults():
    """A scenario with no keys has the documented sizes and costs."""
    scenario = Scenario()
    assert (scenario.demand.shape, scenario.ordering) == ((5, 200), "flexible")
    assert (scenario.shelf_life, scenario.min_remaining_life) == (4, 2)
    assert list(scenario.warehouse.to_dict().values())[:5] == [2, 0.25, 10, 20, 20]
    assert list(scenario.retailers[4].to_dict().values())[:5] == [3, 0.5, 10, 20, 20]


def test_the_base_case_file_is_the_base_case():
    """The file that users copy and the function agree."""
    assert Scenario.from_file(Path(__file__).parents[1] / "params/base_case.yaml") == base_case()


def test_values_by_retailer():
    """Lists go to the retailers in order, opening stock and the words auto and free included."""
    first, second = Scenario(
        demand={"mean": 5, "names": ["A", 7]},
        retailers={"reorder_level": ["Auto", "free"], "opening_stock": [{3: 2, "2": 9}, None]},
    ).retailers
    assert (first.reorder_level, first.opening_stock) == (4, (0, 9, 2))
    assert (second.reorder_level, second.opening_stock) == (None, (0, 0, 0))


@pytest.mark.parametrize(
    "keys",
    [
        {"demand": {"mean": [1, 2.5], "seed": 9}, "retailers": {"reorder_level": ["free", 2]}},
        {"warehouse": {"opening_stock": {1: 4}}, "retailers": {"opening_stock": {2: 3}}},
        {"periods": 1, "demand": {**TWO_DAYS, "dates": ["2024-02-28", "2024-02-29"]}},
        {"simulation": {"lead_time": 1, "policy": {"name": "order_up_to", "level": 30}}},
    ],
)
def test_round_trips(keys):
    """A scenario survives JSON, as when it is stored, and pickle, as when it goes to a worker."""
    scenario = Scenario(**keys)
    stored = Scenario.from_dict(json.loads(json.dumps(scenario.to_dict())))
    for copy in (stored, pickle.loads(pickle.dumps(scenario))):
        assert (copy.locations, list(copy.days)) == (scenario.locations, list(scenario.days))
        assert np.array_equal(copy.demand, scenario.demand)
        assert len({copy, scenario}) == 1


def test_a_scenario_cannot_change():
    """Neither assignment nor the caller's own data can alter it after validation."""
    values = np.array([[3, 4]])
    scenario = Scenario(demand={"values": values})
    values[0, 0] = 9
    assert scenario.replace().demand.tolist() == scenario.demand.tolist() == [[3, 4]]
    with pytest.raises(AttributeError, match="replace"):
        scenario.periods = 1
    with pytest.raises(ValueError, match="read-only"):
        scenario.demand[0, 0] = 1


def test_replace_keeps_what_it_does_not_name():
    """Sections merge, the number of retailers stays, and auto levels follow the new demand."""
    scenario = Scenario(demand={"mean": [1, 2], "seed": 4}, retailers={"order_cost": 7})
    changed = scenario.replace(demand={"mean": 50}, retailers={"unit_cost": 1})
    assert (changed.demand_source.means, changed.demand_source.seed) == ((50, 50), 4)
    assert (changed.retailers[0].order_cost, changed.retailers[0].reorder_level) == (7, 12)
    assert len(base_case(demand={"mean": [1, 2, 3]}).retailers) == 3
    assert scenario.replace(demand=TWO_DAYS).demand.tolist() == [[3, 4]]


def test_a_demand_file_is_read_once_from_beside_the_scenario(tmp_path):
    """Options are keys of the section, and a copy needs the file no more."""
    sales = tmp_path / "ventes d'été.csv"
    sales.write_text("date,A\n2024-01-01,3\n2024-01-02,\n2024-01-03,5\n", encoding="utf-8")
    path = tmp_path / "scenario.yaml"
    path.write_text(f"periods: 2\ndemand: {{file: {sales.name}, blanks: zero}}", encoding="utf-8")
    scenario = Scenario.from_file(path)
    assert scenario.demand.tolist() == [[3, 0]]
    assert "first 2 of 3 days" in repr(scenario)
    demand = read_demand(sales, blanks="zero")
    sales.unlink()
    whole = scenario.replace(periods=None)
    assert whole == Scenario(demand=demand) == Scenario(demand=demand.table)
    assert whole.days[-1] == pd.Timestamp("2024-01-03")
    with pytest.raises(InputError, match=r"demand\.seed goes with demand\.mean"):
        scenario.replace(demand={"seed": 2})


def test_a_store_called_warehouse_keeps_its_own_row():
    """Tables add the rows average and warehouse."""
    scenario = Scenario(demand={"names": ["warehouse", "A"]})
    assert scenario.retailer_names == ("warehouse (retailer)", "A")
