"""One solve in the background, whose best plan so far can be looked at."""

import logging
import threading
from collections.abc import Callable

from ...compiling import compiling_ahead
from ...core.budget import Budget
from ...core.errors import InputError, MipschedError
from ...core.machine import cores
from ...core.result import Point, Result
from ...core.schedule import Schedule
from ...solving import solve_within
from ..planning.moves import follow_on, sequences_in
from ..planning.retiming import retimed
from .plans import CheckedPlan, pins_on, plan_of
from .scenario import Plan, Scenario
from .tables import ScenarioTables


class Search:
    """Plans a scenario, going on from the plan `before`.

    `done` gets the scenario with its plan, or why it has none.
    """

    def __init__(
        self,
        scenario: Scenario,
        tables: ScenarioTables,
        before: CheckedPlan | None,
        seconds: float,
        is_trial: bool,
        done: Callable[["Search", Scenario | str], None],
    ) -> None:
        self.scenario, self.floor, self.is_trial = scenario, tables.floor, is_trial
        self._solved = tables.pinned(scenario.pins)
        if before:
            follow_on(self._solved, before.floor, before.schedule)
        self.budget, self.point, self.best = Budget(seconds), Point(0.0, None, None), None
        self._thread = threading.Thread(target=lambda: done(self, self._solve()), daemon=True)

    best: Schedule | None

    def start(self) -> None:
        """Begin the search."""
        self._thread.start()

    def finish(self, signal: int) -> None:
        """Stop at once, and wait until the best plan is handed over."""
        self.budget.interrupt(signal)
        self._thread.join()

    def plan_from(self, schedule: Schedule, bound: float | None) -> Plan:
        """Return one of the solver's schedules as a plan of the plant without its pins."""
        floor, pins = self.floor, self.scenario.pins
        if type(self._solved) is not type(floor):  # pins have made one machine a plant
            schedule = retimed(floor, sequences_in(floor, schedule), pins_on(floor, pins))
            bound = bound if floor.length.all() else None  # a plant gives an empty order a tick
        return plan_of(floor, schedule, bound, pins)

    def _solve(self) -> Scenario | str:
        try:
            with compiling_ahead(self._solved.instance, cores()):
                result = solve_within(
                    self.budget,
                    self._solved.instance,
                    "auto",
                    progress=lambda point: setattr(self, "point", point),
                    improved=lambda best: setattr(self, "best", best),
                )
            if not result.schedule:
                raise InputError(_why_none(result))
            return self.scenario.but(plan=self.plan_from(result.as_schedule(), result.bound))
        except MipschedError as failure:
            return str(failure)
        except Exception as failure:  # the page would otherwise wait for ever
            logging.getLogger("mipsched").exception("The search failed.")
            return f"The search failed, and the plan is as it was: {failure!r}"


def _why_none(result: Result) -> str:
    if result.status != "infeasible":
        return (
            "No plan was found that keeps every hard rule. One may exist: give it more time, or remove a pin."
        )
    notes = (note for note in result.notes if "`nearest`" not in note)
    return " ".join(("No plan can keep every hard rule.", *notes))
