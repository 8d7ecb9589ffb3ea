"""The plan of a study with no file."""

import logging
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ...catalog import find_method, tuning_of
from ...core.errors import InputError, unknown_name
from ...core.problem import Problem
from ...core.records import parse
from ...core.registry import problem_named
from ...mip.plugins import installed_names
from ...tuning import is_tuning
from ...variants import variant_from
from .cases import Places, cases_of
from .plan import StudyPlan, plan_of
from .spec import MethodEntry, Spec


def comparison(
    instances: list[dict[str, Any]],
    methods: list[str],
    options: Mapping[str, Any],
    warm_start: str | None,
    limits: Mapping[str, Any],
) -> StudyPlan:
    """Plan `methods`, or else the problem's formulations. Each option goes to the methods that have it."""
    places = Places(Path())
    limits = {**limits, "variant": instances[0].get("variant") if instances else None}
    spec = parse(Spec, {"title": "Comparison", "instances": instances, **limits})
    try:
        cases = cases_of(spec, places)
        variant = cases[0].variant
        problem = variant_from(variant.path) if variant else problem_named(cases[0].problem)
        if variant and not methods:
            raise InputError("name the formulations of the variant with --method")
        names = list(dict.fromkeys(methods)) or _usual_methods(problem)
        taken = {name: list(find_method(problem, name).options.model_fields) for name in names}
        options = {key.replace("-", "_"): value for key, value in options.items()}
        for key, value in options.items():
            if is_tuning(key, value):
                for name in _tuned_by({key: value}, problem, names):
                    taken[name].append(key)
            if not any(key in fields for fields in taken.values()):
                raise InputError(unknown_name("option", key, {k: None for f in taken.values() for k in f}))
        entries = [
            MethodEntry(
                name=name,
                label=name,
                options={key: value for key, value in options.items() if key in taken[name]},
                warm_start=warm_start,
            )
            for name in names
        ]
        return plan_of(spec.model_copy(update={"methods": entries}), places, cases)
    except InputError as failure:
        # There is no file for a place in one to point into.
        raise InputError(re.sub(r"^(instances|methods)\[\d+\]: ", "", str(failure))) from None


def _tuned_by(option: dict[str, Any], problem: Problem[Any], names: list[str]) -> list[str]:
    failures = {}
    for name in names:
        try:
            tuning_of(problem, name).taken_from(option)
        except InputError as failure:
            failures[name] = failure
    if len(failures) == len(names):
        raise failures[names[0]]
    return [name for name in names if name not in failures]


def _usual_methods(problem: Problem[Any]) -> list[str]:
    names = []
    for name in installed_names(problem.name):
        try:
            find_method(problem, name)
            names.append(name)
        except InputError as failure:
            logging.getLogger("mipsched").warning(f"warning: the plug-in {name} is left out: {failure}")
    return names or [name for name in problem.methods if name != "auto"]
