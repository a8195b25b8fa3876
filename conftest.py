"""Under nbval each notebook starts from nothing, and must check its key numbers."""

import os
from unittest import mock

import pytest


@pytest.hookimpl(wrapper=True)
def pytest_runtest_setup(item):
    """nbval starts a notebook's kernel while it sets up the first cell."""
    if item.path.suffix != ".ipynb":
        return (yield)
    environment = {
        "PERISHABLE_OUT": str(item.config._tmp_path_factory.getbasetemp() / item.path.stem),
        "PERISHABLE_STORE": "",
        "PERISHABLE_KEY_NUMBERS": "require",
    }
    with mock.patch.dict(os.environ, environment):
        return (yield)
