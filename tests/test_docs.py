"""The manual's examples run, its links lead somewhere, and the docstrings' examples hold."""

import doctest
import importlib
import pkgutil
import re
import shlex
import shutil
from pathlib import Path

import matplotlib
import pytest

import perishable
from perishable.cli import build_parser, main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"(?:<!-- (\S+) -->\s*)?^```(\w+)\n(.*?)^```", re.DOTALL | re.MULTILINE)
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def run_commands(text):
    """A command marked slow is only parsed."""
    for line in text.splitlines():
        if line.startswith("perishable "):
            arguments = shlex.split(line, comments=True)[1:]
            build_parser().parse_args(arguments)
            if "slow" not in line.partition("#")[2]:
                assert main(arguments) == 0, line


@each_page
def test_the_examples_run(page, tmp_path, monkeypatch):
    """In order, in a folder that holds only params/ and the files that the page shows."""
    matplotlib.use("agg")
    shutil.copytree(ROOT / "params", tmp_path / "params")
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "example"}
    for file, language, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if language == "yaml" and (named := re.match(r"# (\S+\.yaml)\n", text)):
            file = named[1]
        if file:
            Path(file).write_text(text, encoding="utf-8")
        elif language == "python":
            exec(compile(text, page.name, "exec"), names)
        elif language == "sh":
            run_commands(text)


@each_page
def test_links_lead_to_a_file_and_a_heading(page):
    """Pages are renamed and sections move."""
    for target, anchor in re.findall(
        r"\]\(([^):#]*)#?([^):]*)\)", page.read_text(encoding="utf-8")
    ):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_the_docstring_examples_hold():
    """In every module of the package."""
    modules = pkgutil.walk_packages(perishable.__path__, "perishable.")
    results = [doctest.testmod(importlib.import_module(module.name)) for module in modules]
    assert sum(result.attempted for result in results) > 10
    assert sum(result.failed for result in results) == 0
