"""What a run does for a planner, before and after its method."""

from typing import Any

from ...catalog import PLANNERS_METHODS
from ...core.budget import Budget
from ...core.errors import ScheduleFault
from ...core.problem import Instance
from ...core.run import Run
from ...core.supervisor import supervise
from ...stewards import Steward
from ..model.book import CLOCK, DONE, Orders, PlantOrders
from .carry_over import brought_up_to_date
from .floor import planners_floor
from .report import changes_of, done_rows, runs_since_cleaning
from .retiming import in_planners_words
from .ties import preferred
from .titles import SINCE_CLEANING

_CARRY_OVER_SHARE = 0.1
"""Of the time limit, for placing new orders in the previous plan."""
_TIE_SECONDS = 0.5, 3.0
"""After a run that used its time, and after one that ended early by a proof."""


class PlannersSteward(Steward):
    def __init__(self, instance: Orders | PlantOrders) -> None:
        self._floor = planners_floor(instance)

    def prepare(self, run: Run[Any]) -> None:
        """Offer the previous plan, brought up to date."""
        if previous := self._floor.book.previous:
            budget = run.budget.part(_CARRY_OVER_SHARE * run.budget.remaining)
            if schedule := brought_up_to_date(self._floor, previous.placed, budget):
                run.offer(schedule)

    def finish(self, run: Run[Any], method: object) -> None:
        """Break ties, and record which orders were left out and what has changed since the previous plan."""
        floor = self._floor
        if method in PLANNERS_METHODS and not run.budget.signal:
            shortest, longest = _TIE_SECONDS
            extra = Budget(min(max(run.budget.seconds - run.budget.elapsed, shortest), longest))
            supervise(lambda: self._break_ties(run, extra), extra)
        run.stats[CLOCK] = {"time 0": floor.clock.written(0), "tick": floor.clock.tick}
        for sentence in floor.book.left_out:
            run.note(sentence)
        if (previous := floor.book.previous) and previous.finished:
            run.stats[DONE] = done_rows(previous.finished)
        if run.incumbent and (since := runs_since_cleaning(floor, floor.slots(run.incumbent))):
            run.stats[SINCE_CLEANING] = {str(floor.jobs[j].id): ticks for j, ticks in since.items()}
        if floor.book.account.planned_without:
            run.stats["planned_without"] = [
                doubt.unused for doubt in floor.book.account.doubts if doubt.unused
            ]
        if run.incumbent and (changes := changes_of(floor, floor.slots(run.incumbent))):
            run.stats["changes"] = changes._asdict()

    def _break_ties(self, run: Run[Any], budget: Budget) -> None:
        if run.incumbent:
            run.ledger.offer(preferred(self._floor, run.incumbent, budget, run.seed), wins_ties=True)

    def earlier_form(self) -> Instance | None:
        again = self._floor.book.rounded_up
        return again() if again else None

    def worded(self, fault: ScheduleFault) -> ScheduleFault:
        return in_planners_words(fault, self._floor)
