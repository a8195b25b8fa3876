"""Reading a YAML or JSON file."""

from pathlib import Path
from typing import Any

import yaml

from perishable.errors import InputError


def read_yaml(path: Path) -> Any:
    try:
        return yaml.safe_load(path.read_bytes())
    except (OSError, yaml.YAMLError) as error:
        raise InputError(f"cannot read {path}: {error}") from None
