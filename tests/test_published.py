"""The published figures as data, and that each of them has a counterpart."""

import json
import re
from pathlib import Path

import pytest

from perishable.study.grid import load_points
from perishable.study.profile import load_profile
from perishable.study.report import beside, published
from perishable.study.report.counterparts import FIGURES, TABLES

ROOT = Path(__file__).parents[1]
PARAMS = ROOT / "params"
THESIS = ROOT.parent / "shared" / "thesis.md"
ROW_NAMES = {
    "FR (%)": "fill_rate",
    "CSL (%)": "cycle_service_level",
    "SL (%)": "cycle_service_level",
    "W (units)": "waste",
    "Q (units)": "Q",
    "Q_j": "Q",
    r"$\sum_{i=1}^I Q_i$": "shipped",
    "s_j, s_i": "reorder_level",
    "TC (€)": "total_cost",
    "OG (%)": "gap",
    "CT (s)": "seconds",
}


@pytest.fixture(scope="module")
def in_print():
    """Each table of the thesis as rows of cells."""
    if not THESIS.exists():
        pytest.skip("the text of the thesis is not beside this checkout")
    paragraphs = THESIS.read_text(encoding="utf-8").split("\n\n")
    found = {}
    for index, paragraph in enumerate(paragraphs):
        if caption := re.match(r"Table (\d+): |([CD])\)$", paragraph):
            found[caption[1] or caption[2]] = paragraphs[index + 1]
        if paragraph == "B)":
            found |= zip(published.APPENDIX_B, paragraphs[index + 1 :], strict=False)
    return {key: [line.split("\t") for line in text.splitlines()] for key, text in found.items()}


def numbers(cells):
    return [float(n.replace(",", ".")) for n in re.findall(r"\d+(?:[.,]\d+)?", " ".join(cells))]


def listed(row):
    return row if isinstance(row, list) else [row]


def test_every_printed_table_is_stored(in_print):
    """No table is missing or invented."""
    assert set(in_print) == set(published.tables())


@pytest.mark.parametrize("table", published.tables())
def test_figures_are_as_printed(table, in_print):
    """Every stored number equals the thesis's, under the right name and in the right column."""
    stored, (heading, *body) = published.tables()[table], in_print[table]
    rows = {name: listed(row) for name, row in stored["rows"].items()}
    if table in ("1", "17"):
        symbols = [re.sub("[{}]", "", symbol) for symbol in heading]
        assert stored["rows"] == dict(zip(symbols, numbers(body[0]), strict=True))
    elif table == "2":
        in_order = [200, *rows["gaps_at_200"], 500, *rows["gaps_at_500"]]
        assert in_order == numbers(cell for line in in_print[table] for cell in line)
    elif table == "3":
        limits = [f"{n} {unit[:-1]}" for unit, row in rows.items() for n in row]
        assert limits == [line[1].strip().rstrip("s") for line in body]
    elif table in ("10", "11"):  # printed with a row for each run
        by_run = [list(run) for run in zip(*rows.values(), strict=True)]
        assert by_run == [numbers(line[1:]) for line in body]
    else:
        assert rows == {ROW_NAMES[line[0]]: numbers(line[1:]) for line in body}
        assert len(stored["columns"]) == len(heading) - 1
        assert (stored["columns"][0] == "warehouse") == (heading[1] == "W")


def test_published_intervals_run_from_bound_to_cost():
    """The bound comes from the printed gap, or else from the gap at which the run was stopped."""
    assert published.runs("19").lower_bound[0] == pytest.approx(42_394, abs=1)
    assert published.runs("4").lower_bound[0] == pytest.approx(0.8 * 80_720)
    assert published.runs("7").order_quantity.tolist() == [50, 48, 45]
    assert published.runs("18").equals(published.runs("B"))


def test_misprinted_averages_are_found():
    """Table 22's 87.66 is listed, and a table whose averages are right is not."""
    found = published.misprinted_averages().set_index(["table", "measure"])
    assert found.mean_of_row["22", "fill_rate"] == pytest.approx(90.655)
    assert "19" not in found.index


def committed(notebook):
    """The code of a notebook, and its stored outputs as text."""
    cells = json.loads((ROOT / "notebooks" / f"{notebook}.ipynb").read_bytes())["cells"]
    code = "".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")
    return code, json.dumps([cell.get("outputs") for cell in cells])


def test_every_table_and_figure_has_a_counterpart():
    """Tables 1 to 33, Appendices B to D and Figures 1 to 8 each come out of a notebook."""
    assert list(TABLES) == [*map(str, range(1, 34)), "B", "C", "D"]
    assert list(FIGURES) == [f"figure_{n}" for n in range(1, 9)]
    for table, counterpart in TABLES.items():
        code, outputs = committed(counterpart.notebook)
        if counterpart.sample is None:
            assert f'save_table("table_{table}"' in code
            continue
        for part in published.APPENDIX_B if table == "B" else [table]:
            assert f"<b>{published.label(part)}.</b>" in outputs
    for figure, (notebook, _) in FIGURES.items():
        assert f'save_figure("{figure}"' in committed(notebook)[0]


def points(grid, profile):
    return load_points(PARAMS / "grids" / f"{grid}.yaml", PARAMS, load_profile(PARAMS, profile))


def test_the_full_profile_can_judge_every_table():
    """Each table's scenario is solved on ten seeds, at its published horizon and to 1% or less."""
    for sample in {counterpart.sample for counterpart in TABLES.values()} - {None}:
        tasks = [p.task for p in points(sample.grid, "full") if p.name == sample.scenario]
        assert len(tasks) >= 10
        assert {task.scenario.periods for task in tasks} == {sample.periods}
        assert all(task.options["gap"] <= 0.01 for task in tasks)


@pytest.mark.parametrize("table", ["1", "17"])
def test_the_base_case_has_the_published_settings(table):
    """The grids start from the thesis's own values."""
    settings = beside.settings(table, points("4_2_1_base_case", "default")[0].task.scenario)
    assert settings.published.equals(settings.ours)


def test_the_test_of_difficulty_uses_the_scenarios_of_section_4_2():
    """Its grid restates them, and must not drift from them."""
    originals = {
        point.name: point.task.scenario
        for grid in ("4_2_2_demand", "4_2_3_order_costs", "4_2_4_lost_sales", "4_2_5_shelf_life")
        for point in points(grid, "thesis")
    }
    for point in points("4_1_2_difficulty", "thesis"):
        assert point.task.scenario == originals[point.name]
