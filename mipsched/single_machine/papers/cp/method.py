"""The method `cp` and the bound `root:cp`."""

from typing import Any, Literal

import numpy as np
from pydantic import Field

from ....core.method import Method
from ....core.records import Options
from ....core.run import Run
from ....core.supervisor import cut_short_by
from ....cpsat import AT_ROOT, Values, solve_model
from ...instance import SingleMachine
from ...timing import order_of, timed
from .model import LEAN, Model, require_room

_LEAN_FROM_JOBS = 40


class CpOptions(Options):
    first: Literal["due-date", "none"] = Field(
        "due-date", description="the order that a cold search starts from; with none, CP-SAT finds its own"
    )


def _built(run: Run[SingleMachine]) -> Model:
    require_room(run.instance, run.threads)
    began = run.budget.elapsed
    with cut_short_by(run.budget):
        model = Model(run.instance)
        model.sat.minimize(model.cost())
    run.stats.update(build_time=run.budget.elapsed - began, variables=len(model.sat.proto.variables))
    return model


def _parameters(instance: SingleMachine) -> dict[str, Any]:
    return LEAN if instance.size >= _LEAN_FROM_JOBS else {}


def _solve(run: Run[SingleMachine], options: CpOptions) -> None:
    instance = run.instance
    if run.start is None and options.first == "due-date":
        run.offer(timed(instance, np.argsort(instance.arrays.due, kind="stable")))
    model = _built(run)
    if run.incumbent:
        model.hint(order_of(instance, run.incumbent))
    start_cost = run.objective

    def on_solution(values: Values) -> None:
        if start_cost is not None and values.objective_value <= float(start_cost):
            run.start_taken()
        run.offer(timed(instance, model.order(values)))

    outcome = solve_model(run, model.sat, on_solution, run.prove, parameters=_parameters(instance))
    run.stats.update(nodes=outcome.branches, conflicts=outcome.conflicts)
    if outcome.optimal and run.objective is not None:
        run.prove(run.objective)


def _root_bound(run: Run[SingleMachine], _: Options) -> None:
    parameters = _parameters(run.instance) | AT_ROOT
    solve_model(run, _built(run).sat, lambda values: None, run.prove, parameters=parameters)


def _admit(instance: SingleMachine, _: Options) -> None:
    require_room(instance)


METHOD = Method("The thesis's constraint programming model (4.2), on CP-SAT", _solve, CpOptions, _admit)
ROOT_BOUND = Method("The bound of cp after presolve and propagation at the root", _root_bound, admit=_admit)
