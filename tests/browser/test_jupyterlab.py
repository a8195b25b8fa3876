"""A newcomer's first minutes, in a real JupyterLab and a headless Chromium.

The browser is the program named by PERISHABLE_BROWSER, or else Chromium or Chrome on PATH. Each
test leaves a screenshot in pytest's temporary folder.
"""

import json
import os
import re
import secrets
import shutil
import subprocess
import sys
import time
from pathlib import Path

import nbformat
import pytest
from playwright.sync_api import expect, sync_playwright

COURSE = Path(__file__).resolve().parents[2] / "notebooks" / "course"
BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome")
PATIENCE = 300  # seconds; the tour's first solve compiles the solver
SETTINGS = {
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    "notebook-extension/tracker": {"windowingMode": "none"},  # keep every cell in the page
}


@pytest.fixture(scope="module")
def browser():
    program = os.environ.get("PERISHABLE_BROWSER") or next(filter(shutil.which, BROWSERS), None)
    if not (program and shutil.which(program)):
        pytest.fail("No browser found: put chromium on PATH, or set PERISHABLE_BROWSER to one.")
    flags = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which(program), args=flags)


def copy_without_outputs(folder):
    """So that whatever the page shows was computed during the test."""
    folder.mkdir()
    for path in COURSE.glob("*.ipynb"):
        notebook = nbformat.read(path, as_version=4)
        for cell in notebook.cells:
            if cell.cell_type == "code":
                cell.update(outputs=[], execution_count=None)
        nbformat.write(notebook, folder / path.name)


@pytest.fixture(scope="module")
def jupyterlab(tmp_path_factory):
    """The address and token of a server on loopback, with none of the user's own settings."""
    home = tmp_path_factory.mktemp("jupyter")
    copy_without_outputs(home / "course")
    for plugin, values in SETTINGS.items():
        path = home / "config" / "lab" / "user-settings" / "@jupyterlab" / plugin
        path.parent.mkdir(parents=True)
        path.with_suffix(".jupyterlab-settings").write_text(json.dumps(values), encoding="utf-8")
    token = secrets.token_hex()
    environment = os.environ | {"JUPYTER_TOKEN": token}
    for kind in ("config", "data", "runtime"):
        environment[f"JUPYTER_{kind.upper()}_DIR"] = str(home / kind)
    options = [
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        "--port=0",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    log = home / "server.log"
    with log.open("wb") as output:
        server = subprocess.Popen(
            [sys.executable, "-m", "jupyterlab", *options],
            cwd=home / "course",
            env=environment,
            stdout=output,
            stderr=output,
        )
    try:
        deadline = time.monotonic() + PATIENCE
        while not (found := re.search(rb"http://127\.0\.0\.1:[1-9]\d*", log.read_bytes())):
            assert server.poll() is None and time.monotonic() < deadline, log.read_bytes()
            time.sleep(0.2)
        yield found[0].decode(), token
    finally:
        server.terminate()
        server.wait(PATIENCE)


@pytest.fixture
def run_notebook(browser, jupyterlab, tmp_path):
    """Open a notebook, choose Run All Cells from the menu, and wait for its last cell."""
    address, token = jupyterlab
    page = browser.new_page(viewport={"width": 1400, "height": 1100})
    page.set_default_timeout(PATIENCE * 1000)
    expect.set_options(timeout=PATIENCE * 1000)

    def run(name):
        page.goto(f"{address}/lab/workspaces/{name}/tree/{name}.ipynb?token={token}")
        expect(page.locator("#jp-main-statusbar")).to_contain_text("| Idle")
        page.get_by_role("menuitem", name="Run", exact=True).click()
        page.locator(".lm-Menu").get_by_text("Run All Cells", exact=True).click()
        errors = page.locator("[data-mime-type='application/vnd.jupyter.stderr']")
        last_prompt = page.locator(".jp-CodeCell .jp-InputPrompt").last
        expect(last_prompt.filter(has_text=re.compile(r"\d")).or_(errors).first).to_be_attached()
        assert errors.all_inner_texts() == []
        return page

    yield run
    page.screenshot(path=tmp_path / "screenshot.png")
    page.close()


def test_the_tour_runs_and_ends_in_a_plot(run_notebook):
    """The first thing that anyone tries must work as it is."""
    page = run_notebook("0_tour")
    expect(page.locator(".jp-OutputArea", has_text="No plan can cost less than")).to_have_count(1)
    plot = page.locator(".jp-Notebook .jp-Cell").last.locator(".jp-RenderedImage img")
    plot.scroll_into_view_if_needed()
    expect(plot).to_be_visible()


def test_moving_a_slider_changes_the_plan(run_notebook):
    """The widgets must load in the browser and reach the kernel, which no other test can see."""
    page = run_notebook("explorer")
    cost = page.locator(".widget-html tr", has_text="Total cost").locator("td")
    picture = page.locator("img.widget-image")
    slider = page.locator(".widget-slider", has_text="Demand")
    first_cost, first_picture = cost.inner_text(), picture.screenshot()
    slider.locator(".noUi-handle").drag_to(slider.locator(".widget-readout"))
    expect(slider.locator(".widget-readout")).to_have_text("30")
    expect(cost).not_to_have_text(first_cost)
    expect(cost).to_have_text(re.compile(r"^[\d,]+\.\d\d$"))
    assert picture.screenshot() != first_picture
