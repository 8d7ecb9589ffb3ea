"""Solves a subproblem with the CP model or the Simplified MIP."""

from dataclasses import dataclass, replace
from types import SimpleNamespace
from typing import Any

from ....core.run import Run
from ....core.supervisor import OutOfTime, cut_short_by
from ...instance import START, SingleMachine
from ...timing import order_of, timed
from .state import Effort
from .subproblem import Subproblem

_JOBS_WORTH_THREADS = 20


@dataclass(frozen=True)
class Answer:
    order: list[int] | None
    bound: int | None
    optimal: bool


def require_room(solver: str, instance: SingleMachine) -> None:
    """Refuse a model of `instance` that cannot fit."""
    if solver == "cp":
        from ..cp import model

        model.require_room(instance)
    else:
        from ....mip import session

        session.require_room(_simplified(), instance)


def solve(run: Run[SingleMachine], solver: str, part: Subproblem, effort: Effort, seed: int) -> Answer:
    """Solve a subproblem within `effort`, and return its best order and bound."""
    require_room(solver, part.instance)
    budget = run.budget.part(effort.seconds)
    inner = run.sub_run(part.instance, budget, (lambda _: budget.stop()) if effort.first_solution else None)
    start = None if effort.first_solution else timed(part.instance, range(part.instance.size))
    threads = run.threads if part.instance.size >= _JOBS_WORTH_THREADS else 1
    inner = replace(inner, seed=seed, threads=threads, start=start)
    if start:
        inner.offer(start)
    try:
        if not inner.over:
            (_by_cp if solver == "cp" else _by_mip)(inner, part)
    except OutOfTime:
        pass  # the model was still being built
    order = order_of(part.instance, inner.incumbent) if inner.incumbent else None
    return Answer(order, inner.bound, inner.ledger.status == "optimal")


def _by_cp(run: Run[SingleMachine], part: Subproblem) -> None:
    from ....cpsat import solve_model
    from ..cp.model import LEAN, Model

    jobs = range(part.instance.size)
    with cut_short_by(run.budget):
        model = Model(part.instance, part.allows)
    model.sat.minimize(model.cost())
    if run.start:
        model.hint(jobs)
    if part.reach is not None:
        position: list[Any] = [*(model.sat.new_int_var(*part.positions(job), "") for job in jobs), -1]
        for (i, j), chosen in model.circuit.follows.items():
            if j != START:
                model.sat.add(position[j] == position[i] + 1).only_enforce_if(chosen)
        for job in jobs if run.start else ():
            model.sat.add_hint(position[job], job)
    solve_model(
        run,
        model.sat,
        lambda values: run.offer(timed(part.instance, model.order(values))),
        run.prove,
        parameters=LEAN | {"stop_after_first_solution": run.start is None},
    )


def _simplified() -> Any:
    from ....mip import plugins

    return plugins.find("simplified")


def _by_mip(run: Run[SingleMachine], part: Subproblem) -> None:
    import pyomo.environ as pyo

    from ....mip_methods import as_method

    simplified, n = _simplified(), part.instance.size

    def build(instance: SingleMachine) -> Any:
        model = simplified.parts.build(instance)
        for arc in model.arcs:
            if not part.allows(*arc):
                model.follows[arc].fix(0)
        if part.reach is not None:
            model.position = pyo.Var(model.jobs, bounds=lambda _, job: part.positions(job))
            model.positions_rise = pyo.ConstraintList()
            position = [*model.position.values(), -1]
            for i, j in model.arcs:
                if part.allows(i, j):
                    model.positions_rise.add(position[j] >= position[i] + 1 - n * (1 - model.follows[i, j]))
        return model

    method = as_method(replace(simplified, parts=SimpleNamespace(build=build)))
    method.work(run, method.options())
