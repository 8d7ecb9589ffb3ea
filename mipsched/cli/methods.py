"""`mipsched methods`."""

import json
from itertools import groupby
from typing import Annotated

from typer import Argument, Option

from ..core.errors import InputError, unknown_name
from . import display
from .arguments import AsJson


def command(
    name: Annotated[str | None, Argument(metavar="[NAME]", help="Show this one, with its options.")] = None,
    parameters: Annotated[
        bool, Option("--parameters", help="Also list its inner parameters, which --set search.NAME reaches.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """List the methods, bounds and generators."""
    from ..catalog import methods, tuning_of
    from ..core.registry import problem_named
    from ..tuning import CAVEAT

    everything = methods()
    entries = [entry for entry in everything if name in (None, entry["name"])]
    if not entries:
        raise InputError(unknown_name("name", name, dict.fromkeys(entry["name"] for entry in everything)))
    if parameters and name is None:
        raise InputError("--parameters needs the NAME of a method or a bound")
    for entry in entries if parameters else ():
        if entry["kind"] != "generator":
            entry["parameters"] = tuning_of(problem_named(entry["problem"]), name, entry["kind"]).described()
    if as_json:
        display.print_json(entries)
    elif name is None:
        for (problem, kind), group in groupby(entries, lambda entry: (entry["problem"], entry["kind"])):
            display.print_table(
                [f"{problem} {kind}s", ""], ((e["name"], e["summary"]) for e in group), left=2
            )
            print()
    else:
        for entry in entries:
            print(f"{name} ({entry['problem']} {entry['kind']}): {entry['summary']}\n")
            listed = entry["options"] | entry.get("parameters", {})
            rows = [(key, json.dumps(o["default"]), o["description"]) for key, o in listed.items()]
            if rows:
                display.print_table(["--set", "default", "meaning"], rows, left=3)
                print()
        if any(entry["kind"] != "generator" for entry in entries):
            print(CAVEAT if parameters else "--parameters adds the inner parameters, for tuning.")
