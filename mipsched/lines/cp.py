"""`cp`: the whole plant as one CP-SAT model."""

from collections.abc import Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from ..core.method import Method
from ..core.portfolio import step_in_parallel
from ..core.records import Options
from ..core.run import Run
from ..core.supervisor import OutOfTime, cut_short_by
from ..cpsat import AT_ROOT, solve_model
from .conflicts import Conflict
from .cp_model import PlantModel, require_room
from .dispatch import offer_first_plan
from .instance import Plant
from .nearest import nearest_of, report_conflict, report_nearest
from .plan import plan_from_schedule, schedule_of
from .rules import CLASSIC_RULES
from .search.method import annealers

if TYPE_CHECKING:
    from .search.annealing import Annealer


def _is_infeasible(run: Run[Plant], minimises: bool, parameters: Mapping[str, Any] | None = None) -> bool:
    """Search from the run's start until it is over, reporting schedules and bounds."""
    plant = run.instance
    with cut_short_by(run.budget):
        model = PlantModel(plant, minimises)
    if run.start:
        model.hint(plan_from_schedule(plant, run.start))
        run.start_taken()

    def offer(values: Any) -> None:
        run.offer(schedule_of(plant, model.plan(values)))

    return solve_model(
        run, model.model, offer, run.prove if minimises else None, parameters=parameters
    ).infeasible


def _explain(run: Run[Plant], annealer: "Annealer") -> None:
    whole = Conflict(dict(enumerate(run.instance.jobs)), setups=True)
    step_in_parallel(run, [report_conflict(run, whole, annealer)])


def offer_any_schedule(run: Run[Plant], annealer: "Annealer") -> None:
    """Look for a schedule at any cost, or prove and explain that there is none."""
    try:
        if _is_infeasible(run, minimises=False):
            _explain(run, annealer)
    except OutOfTime:
        return


def improve(run: Run[Plant]) -> None:
    """Search and prove from the run's start, with no compiled code. Infeasibility is left to the caller."""
    with suppress(OutOfTime):
        _is_infeasible(run, minimises=True)


def _solve(run: Run[Plant], _options: Options) -> None:
    if _is_infeasible(run, minimises=True):
        searches = annealers(run, offer_first_plan(run), 1, timed_rounds=True)
        report_nearest(run, lambda: nearest_of(searches))
        _explain(run, searches[0])


def _bound_at_root(run: Run[Plant], _options: Options) -> None:
    if _is_infeasible(run, minimises=True, parameters=AT_ROOT):
        run.prove_infeasible()


def _admit(plant: Plant, _options: Options) -> None:
    require_room(plant)


METHOD = Method("CP-SAT, with a circuit on each line", _solve, admit=_admit, keeps=CLASSIC_RULES)
ROOT_BOUND = Method("CP-SAT's bound before it branches", _bound_at_root, admit=_admit, keeps=CLASSIC_RULES)
