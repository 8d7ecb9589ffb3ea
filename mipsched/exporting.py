"""Writes a formulation's model as an LP or MPS file."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pyomo.environ as pyo

from .catalog import MethodLike, find_formulation
from .core.atomic import PathLike, replacing, require_writable
from .core.budget import Budget
from .core.errors import Refusal
from .core.problem import Instance
from .core.records import parse
from .core.registry import problem_of
from .mip.formulation import blamed_on
from .mip.session import built, require_room


def export(
    instance: Instance, method: MethodLike, path: PathLike, *, options: Mapping[str, Any] | None = None
) -> None:
    """Write the model to a `.lp` or `.mps` file. Jobs appear by position, so no id reaches the file."""
    require_writable(path, (".lp", ".mps"))
    formulation = find_formulation(problem_of(instance), method)
    if formulation.has("lazy_cuts"):
        raise Refusal(f"{formulation.name} adds its cuts as it is solved, so no file can hold its model")
    require_room(formulation, instance)
    chosen = parse(formulation.options, dict(options or {}), formulation.name)
    model = built(formulation, instance, chosen, Budget())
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
