"""Hands out a formulation's model: as Pyomo's own object, or as an LP or MPS file."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pyomo.environ as pyo

from .catalog import MethodLike, find_formulation, find_method
from .core.atomic import PathLike, replacing, require_writable
from .core.budget import Budget
from .core.errors import Refusal
from .core.problem import Instance
from .core.records import parse
from .core.registry import problem_of
from .core.run import Run
from .mip.formulation import Formulation, blamed_on
from .mip.matrix import Unsupported, require_supported
from .mip.session import built, require_room
from .mip_methods import options_of, reduced

_REDUCTION_SECONDS = 120
"""`reduce` gets half of this, as it would in a run of that length."""


def build(instance: Instance, method: MethodLike, *, options: Mapping[str, Any] | None = None) -> Any:
    """Return a formulation's Pyomo model, with no cuts or columns yet.

    Its objective is the cost times `instance.cost_scale`. `options` are its own, and `reduce`.
    """
    return _model(find_formulation(problem_of(instance), method), instance, options)


def _model(formulation: Formulation, instance: Instance, options: Mapping[str, Any] | None) -> Any:
    chosen = parse(options_of(formulation), dict(options or {}), formulation.name)
    if solving := sorted(
        chosen.model_fields_set - {*formulation.options.model_fields, "reduce", "sublimate"}
    ):
        raise Refusal(f"the option {solving[0]} is for solving a model, and does not change it")
    instance = reduced(Run.alone(instance, Budget(_REDUCTION_SECONDS)), formulation, chosen)
    require_room(formulation, instance)
    model = built(formulation, instance, chosen)
    with blamed_on(formulation.file):
        formulation.link.restrict(model, instance)
    return model


def export(
    instance: Instance, method: MethodLike, path: PathLike, *, options: Mapping[str, Any] | None = None
) -> None:
    """Write the model to a `.lp` or `.mps` file. Jobs appear by position, so no id reaches the file."""
    require_writable(path, (".lp", ".mps"))
    formulation = find_formulation(problem_of(instance), method)
    if formulation.is_built_in and hasattr(instance, "variant"):
        find_method(problem_of(instance), method).admit(instance, parse(options_of(formulation), {}))
    for hook, added in (("lazy_cuts", "cuts"), ("price", "columns")):
        if formulation.has(hook):
            raise Refusal(
                f"{formulation.name} adds its {added} as it is solved, so no file can hold its model"
            )
    model = _model(formulation, instance, options)
    try:
        require_supported(model)
    except Unsupported as failure:
        raise formulation.fault(str(failure)) from None
    model.name = "mipsched"
    if instance.cost_scale != 1:
        for objective in model.component_data_objects(pyo.Objective, active=True):
            objective.set_value(objective.expr / instance.cost_scale)
    with replacing(path) as scratch:
        scratch.touch()
        with blamed_on(formulation.file):
            model.write(
                str(scratch), Path(path).suffix[1:].lower(), io_options={"symbolic_solver_labels": True}
            )
