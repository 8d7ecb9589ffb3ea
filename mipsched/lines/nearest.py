"""What a result holds where no plan keeps every rule: the closest plan, and the rules that collide."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Protocol

from ..core.portfolio import Steps
from ..core.result import Result
from ..core.run import Run
from ..core.schedule import Row, Schedule
from .check import violations
from .instance import Plant

if TYPE_CHECKING:
    from .conflicts import Conflict
    from .walks import Space

_MISSED = {"deadline": "end", "fixed start": "start", "greatest lag": "start"}
"""By rule, the time of a job that it limits."""


class PlantSearch(Protocol):
    """What the reports need of an annealer."""

    run: Run[Plant]
    space: "Space"
    nearest: tuple[int, float, Any]

    def short_round(self) -> Steps: ...


def nearest_rows(plant: Plant, schedule: Schedule) -> list[Row]:
    """Return a plan's rows, each with the rules that it `breaks` and the time by which it `misses` them."""
    broken = defaultdict(list)
    for violation in violations(plant, schedule):
        broken[violation.jobs[0]].append(violation)
    rows = []
    for row in schedule.rows:
        own = sorted(broken[str(row["job"])], key=lambda violation: violation.rule)
        misses = (abs(e.times[_MISSED[e.rule]] - e.times["limit"]) for e in own if e.rule in _MISSED)
        rules = ", ".join(dict.fromkeys(violation.rule for violation in own))
        rows.append(row | {"breaks": rules, "misses": max(misses, default=0)})
    return rows


def nearest_of(annealers: Sequence[PlantSearch]) -> Schedule:
    """Return the plan that came closest to keeping every rule in any of these searches."""
    closest = min(annealers, key=lambda each: each.nearest[:2])
    return closest.space.schedule_of(closest.nearest[2])


def report_nearest(run: Run[Plant], nearest: Callable[[], Schedule]) -> None:
    """Have the result hold the `nearest` plan, as it stands then, if the run ends without a schedule."""

    def with_nearest(result: Result) -> Result:
        if result.schedule:
            return result
        rows = nearest_rows(run.instance, nearest())
        broken = [row for row in rows if row["breaks"]]
        worst = max(broken, key=lambda row: row["misses"], default=None)
        if worst is None:
            return result
        note = (
            f"The plan under `nearest` is no schedule. It breaks a hard rule for {len(broken)} of the jobs, "
            f"most of all {worst['job']}'s {worst['breaks']}."
        )
        return replace(result, tables=result.tables | {"nearest": rows}, notes=[*result.notes, note])

    run.ledger.reviews.append(with_nearest)


def report_conflict(run: Run[Plant], conflict: "Conflict", annealer: PlantSearch) -> Steps:
    """End a run whose plant is proven infeasible, after reducing the conflict and looking for a near plan."""
    from .conflicts import conflict_rows, describe, reduced

    def with_conflict(result: Result) -> Result:
        tables = {"conflict": conflict_rows(run.instance, conflict)} | result.tables
        notes = [describe(run.instance, conflict), *result.notes]
        return replace(result, status="infeasible", bound=None, tables=tables, notes=notes)

    # The proof would end the run, so the result gets it from here if time ends first.
    run.ledger.reviews.append(lambda result: result if result.schedule else with_conflict(result))
    conflict = reduced(run, conflict)
    yield from annealer.short_round()
    run.prove_infeasible()
