"""The ``perishable`` command. Each subcommand is a module with ``add_arguments`` and ``run``."""

import argparse
import importlib
import importlib.util
import sys
from collections.abc import Sequence

from perishable.errors import InputError

COMMANDS = ("solve", "reproduce", "demand", "simulate", "recommend", "init")


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="perishable")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name in COMMANDS:
        if importlib.util.find_spec(f"perishable.cli.{name}") is None:
            continue
        module = importlib.import_module(f"perishable.cli.{name}")
        command = commands.add_parser(name, help=module.__doc__, description=module.__doc__)
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    options = parser.parse_args(arguments)
    try:
        return options.run(options)
    except InputError as error:
        print(f"perishable: {error}", file=sys.stderr)
        return 2
