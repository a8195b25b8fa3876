"""The notebooks as they are committed. nbval runs them: see pyproject.toml and conftest.py."""

import json
import re

import nbformat
import pytest

from perishable.study.folders import shipped_root

FOLDER = shipped_root() / "notebooks"
ALL = [path for path in sorted(FOLDER.rglob("*.ipynb")) if ".ipynb_checkpoints" not in path.parts]
STUDY = [path for path in ALL if path.parent == FOLDER]
MACHINE_PATH = re.compile(
    r"(?<![\w.])/(home|Users|root|tmp|work|opt|usr|var)/|[A-Z]:\\\\|site-pack"
)


def named(paths):
    return pytest.mark.parametrize("path", paths, ids=lambda p: p.relative_to(FOLDER).as_posix())


def code_cells(path):
    return [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]


def is_for_students(path):
    return (path.parent / "solutions" / path.name).exists()


@named([path for path in ALL if not is_for_students(path)])
def test_it_was_run_from_top_to_bottom_without_warnings_or_errors(path):
    """So it can be read without running. Mend it with scripts/refresh_notebooks.py."""
    cells = code_cells(path)
    outputs = [output for cell in cells for output in cell.outputs]
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    assert outputs
    assert not [each for each in outputs if each.output_type == "error"]
    assert not [each.text for each in outputs if each.get("name") == "stderr"]


@named(ALL)
def test_it_holds_nothing_of_the_machine_that_ran_it(path):
    """No path, timing of cells or widget state, and a kernel that every installation has."""
    notebook = nbformat.read(path, 4)
    assert notebook.metadata.kernelspec.name == "python3"
    assert not {"papermill", "widgets"} & set(notebook.metadata)
    for cell in notebook.cells:
        assert not {"papermill", "execution"} & set(cell.metadata)
        for output in cell.get("outputs", ()):
            output.get("data", {}).pop("image/png", None)
    assert not MACHINE_PATH.search(json.dumps(notebook))


@named(STUDY)
def test_a_study_notebook_checks_its_parameters_and_key_numbers(path):
    """`start` must follow the parameters at once, or it would not see what papermill adds."""
    cells = code_cells(path)
    (at,) = [n for n, cell in enumerate(cells) if "parameters" in cell.metadata.get("tags", ())]
    assert cells[at].source.splitlines()[-1].startswith(f'study = Notebook("{path.stem}")')
    assert "study.start()" in cells[at + 1].source.splitlines()
    if path.stem != "6_report":  # it has no numbers of its own
        assert any("study.check(" in cell.source for cell in cells)
