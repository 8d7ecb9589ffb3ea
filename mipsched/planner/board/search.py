"""One solve in the background, whose best plan so far can be looked at. It always ends with a plan."""

import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from ...compiling import compiling_ahead
from ...core.budget import Budget
from ...core.errors import MipschedError
from ...core.machine import cores
from ...core.result import Point, Result
from ...core.schedule import Schedule
from ...lines import Plant
from ...solving import solve_within
from ..model.compiling import compiled_plant
from ..planning.floor import PlantFloor
from ..planning.moves import follow_on, made_room
from .plans import PIN, CheckedPlan, Ticks, rows_of, schedule_of
from .present import begun_in, placements_in
from .scenario import Plan, Proof
from .standing import Standing

_SHARE_FOR_ALL_RULES = 0.6
"""Of the time. If no plan has kept every rule by then, the rest goes to the one that comes nearest."""
_MISSED_TIME = {"deadline": "end", "fixed start": "start", "greatest lag": "start", PIN: "start"}


class Search:
    """Plans a standing, going on from its plan. `done` gets it with a plan that is no worse, or a failure."""

    def __init__(
        self,
        standing: Standing,
        seconds: float,
        is_trial: bool,
        done: Callable[["Search", Standing | Exception], None],
    ) -> None:
        self.standing, self.is_trial = standing, is_trial
        self.budget, self.point = Budget(seconds), Point(0.0, None, None)
        self._best: Schedule | None = None
        self._thread = threading.Thread(target=lambda: done(self, self._outcome()), daemon=True)

    def start(self) -> None:
        """Begin the search."""
        self._thread.start()

    def finish(self, signal: int) -> None:
        """Stop at once, and wait until the best plan is handed over."""
        self.budget.interrupt(signal)
        self._thread.join()

    def best_so_far(self) -> Standing | None:
        """Return the standing with the best plan that the solver has found."""
        return self._with(self._best) if self._best else None

    def _with(self, schedule: Schedule) -> Standing:
        """The solver's plant has the pins as fixed starts, and may count in other ticks."""
        rows = rows_of(self._floor, self._ticks, schedule, begun_in(self.standing))
        return self.standing.but(plan=Plan(rows=rows))

    def _outcome(self) -> Standing | Exception:
        try:
            return self._solved()
        except Exception as failure:  # the page would otherwise wait for ever
            return failure

    def _solved(self) -> Standing:
        old = self.standing
        self._floor = floor = PlantFloor(compiled_plant(old.model(old.pins)))
        self._ticks = Ticks(floor, old.scenario.now)
        if old.scenario.plan:
            follow_on(floor, placements_in(floor, schedule_of(floor, self._ticks, old.scenario.plan.rows)))
        with compiling_ahead(floor.instance, cores()):
            result = self._run(floor.instance, self.budget.part())
            found = self._with(result.as_schedule()) if result.schedule else self._nearest(result)
        best = min((each for each in (found, old) if each.plan), key=lambda each: _merit(each.plan))
        bounds = [] if result.bound is None else [Proof(bound=result.bound, pins=old.pins)]
        if old.scenario.plan and old.scenario.plan.proof and old.bound is not None:
            bounds.insert(0, old.scenario.plan.proof)
        assert best.scenario.plan is not None
        plan = best.scenario.plan.but(proof=max(bounds, key=lambda proof: proof.bound, default=None))
        return best.relabelled(plan=plan.but(is_hopeless=result.status == "infeasible"), before_export=None)

    def _run(self, plant: Plant, budget: Budget, start: Result | None = None) -> Result:
        def watch(point: Point) -> None:
            # What is proved of a plant with eased rules says nothing of the true one.
            self.point = point._replace(bound=None) if start else point
            if (
                point.objective is None
                and not start
                and budget.elapsed > _SHARE_FOR_ALL_RULES * self.budget.seconds
            ):
                budget.stop()

        return solve_within(
            budget,
            plant,
            "auto",
            warm_start=start,
            progress=watch,
            improved=lambda best: setattr(self, "_best", best),
        )

    def _nearest(self, result: Result) -> Standing:
        """Return the cheapest plan found that misses no rule by more than the nearest one does."""
        floor, old = self._floor, self.standing
        near = made_room(floor, Schedule(result.tables.get("nearest", [])), {}, floor.lines)
        plans = [CheckedPlan(floor, near, {})]
        if old.plan and old.scenario.plan:
            plans.append(CheckedPlan(floor, schedule_of(floor, self._ticks, old.scenario.plan.rows), {}))
        nearest = min(plans, key=_merit)
        self._best = nearest.schedule
        if not self.budget.expired and all(miss.rule in _MISSED_TIME for miss in nearest.misses):
            with suppress(MipschedError):
                start = Result("feasible", nearest.cost, None, 0.0, nearest.schedule.rows)
                if (cheaper := self._run(_eased(nearest), self.budget.part(), start)).schedule:
                    return self._with(cheaper.as_schedule())
        return self._with(nearest.schedule)


def _merit(plan: CheckedPlan | None) -> tuple[int, int, int, float]:
    """Less is better: rules of other kinds, the count of missed times, their sum, and then the cost."""
    assert plan is not None
    timed = [miss for miss in plan.misses if miss.rule in _MISSED_TIME]
    over = sum(abs(miss.times[_MISSED_TIME[miss.rule]] - miss.times["limit"]) for miss in timed)
    return len(plan.misses) - len(timed), len(timed), plan.floor.clock.seconds(over), plan.cost


def _eased(plan: CheckedPlan) -> Plant:
    """Return the plant with each missed time moved to where a plan has it."""
    plant, jobs = plan.floor.instance, list(plan.floor.instance.jobs)
    for miss in plan.misses:
        job, times = jobs[j := plant.position[miss.jobs[0]]], miss.times
        if miss.rule == "greatest lag":
            over = times["start"] - times["limit"]
            links = [
                replace(e, max_lag=(e.max_lag or 0) + over) if str(e.job) == miss.jobs[1] else e
                for e in job.after
            ]
            jobs[j] = replace(job, after=links)
        else:
            jobs[j] = (
                replace(job, deadline=times["end"])
                if miss.rule == "deadline"
                else replace(job, start=times["start"])
            )
    return plant.changed(jobs=jobs)
