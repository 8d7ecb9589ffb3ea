"""What a result holds where no plan keeps every rule: the closest plan, and the rules that collide."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Protocol

import numpy as np

from ..core.portfolio import Steps
from ..core.result import Result
from ..core.run import Run
from ..core.schedule import Row
from .instance import FORBIDDEN, Plant
from .plan import Plan, schedule_of

if TYPE_CHECKING:
    from .conflicts import Conflict


class PlantSearch(Protocol):
    """What the reports need of an annealer."""

    run: Run[Plant]
    nearest: tuple[int, float, Sequence[Sequence[int]]]

    def short_round(self) -> Steps: ...


def nearest_rows(plant: Plant, plan: Plan) -> list[Row]:
    """Return a plan's rows, each with the rule that it `breaks` and the time by which it `misses` it."""
    rows = iter(schedule_of(plant, plan).rows)
    marked = []
    for m, (jobs, _) in enumerate(plan):
        before = np.append(plant.first_family[m], plant.family[jobs[:-1]])[: len(jobs)]
        for j, setup in zip(jobs.tolist(), plant.setup_time[m][before, plant.family[jobs]], strict=True):
            row, job = next(rows), plant.jobs[j]
            missed = {
                "deadline": 0 if job.deadline is None else max(0, row["end"] - job.deadline),
                "fixed start": 0 if job.start is None else abs(row["start"] - job.start),
            }
            rules = [rule for rule, time in missed.items() if time] + ["forbidden changeover"] * int(
                setup == FORBIDDEN
            )
            marked.append(row | {"breaks": ", ".join(rules), "misses": max(missed.values())})
    return marked


def nearest_of(annealers: Sequence[PlantSearch]) -> Plan:
    """Return the plan that came closest to keeping every rule in any of these searches."""
    from .timing import best_plan

    return best_plan(annealers[0].run.instance, min(each.nearest for each in annealers)[2])


def report_nearest(run: Run[Plant], nearest: Callable[[], Plan]) -> None:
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
