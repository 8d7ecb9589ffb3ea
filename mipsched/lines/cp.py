"""`cp`: the whole plant as one CP-SAT model."""

from contextlib import suppress
from typing import TYPE_CHECKING

from ..core.method import Method
from ..core.portfolio import step_in_parallel
from ..core.records import Options
from ..core.run import Run
from ..core.supervisor import OutOfTime
from ..cpsat import AT_ROOT
from .conflicts import Conflict
from .cp_model import require_room
from .cp_search import is_infeasible
from .dispatch import offer_first_plan
from .instance import Plant
from .nearest import nearest_of, report_conflict, report_nearest
from .rules import ALL_RULES
from .search.method import annealers

if TYPE_CHECKING:
    from .search.annealing import Annealer

MOST_JOBS_UNAIDED = 16
"""With more, CP-SAT seldom settles a plant by itself before our kernels are compiled."""


def _explain(run: Run[Plant], annealer: "Annealer") -> None:
    whole = Conflict(dict(enumerate(run.instance.jobs)), setups=True)
    step_in_parallel(run, [report_conflict(run, whole, annealer)])


def offer_any_schedule(run: Run[Plant], annealer: "Annealer") -> None:
    """Look for a schedule at any cost, or prove and explain that there is none."""
    try:
        if is_infeasible(run, minimises=False):
            _explain(run, annealer)
    except OutOfTime:
        return


def improve(run: Run[Plant]) -> None:
    """Search and prove from the run's start, with no compiled code. Infeasibility is left to the caller."""
    with suppress(OutOfTime):
        is_infeasible(run, minimises=True)


def _from_a_plan(run: Run[Plant]) -> Run[Plant]:
    """A coupled model needs a plan to say how far its clock must reach."""
    if run.instance.is_coupled and not run.start and run.instance.size > MOST_JOBS_UNAIDED:
        offer_first_plan(run)
        return run.part()
    return run


def _solve(run: Run[Plant], _options: Options) -> None:
    if is_infeasible(_from_a_plan(run), minimises=True):
        searches = annealers(run, offer_first_plan(run), 1, timed_rounds=True)
        report_nearest(run, lambda: nearest_of(searches))
        _explain(run, searches[0])


def _bound_at_root(run: Run[Plant], _options: Options) -> None:
    if is_infeasible(_from_a_plan(run), minimises=True, parameters=AT_ROOT):
        run.prove_infeasible()


def _admit(plant: Plant, _options: Options) -> None:
    require_room(plant)


METHOD = Method("CP-SAT, with a circuit on each line", _solve, admit=_admit, keeps=ALL_RULES)
ROOT_BOUND = Method("CP-SAT's bound before it branches", _bound_at_root, admit=_admit, keeps=ALL_RULES)
