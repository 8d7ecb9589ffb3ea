"""Improvement by time windows (Focacci, Laborie and Nuijten), for either criterion."""

import math
from dataclasses import replace
from typing import Literal

from pydantic import Field

from ..core.records import Options
from ..core.run import Run
from .cp import limits_at, minimise, solve_level
from .instance import Shop
from .plan import Plan, incumbent, offer, values_of
from .window import PathBound, Window

_GROWTH = 1.2


class WindowOptions(Options):
    windows: Literal["gliding", "ranked"] = Field(
        default="gliding",
        description="visit windows from left to right, or by the gain that their bound allows",
    )
    assignment: bool = Field(
        default=True, description="prune with the assignment bound and reduced-cost fixing"
    )
    window_size: int = Field(
        default=30, ge=2, description="free operations at first; it grows by a fifth when stuck"
    )
    window_time: float = Field(default=5, gt=0, description="the most seconds for one window")


class WindowSearch:
    """Improves the criterion at `level` of a run's incumbent. A window that covers the shop proves it."""

    def __init__(self, run: Run[Shop], level: int, options: WindowOptions) -> None:
        self.run, self.shop, self.level, self.options = run, run.instance, level, options
        self.criterion = self.shop.criteria[level]
        self.size = options.window_size
        self.counts = dict.fromkeys(("visited", "pruned_by_bound", "solved", "improved", "arcs_fixed"), 0)

    @property
    def done(self) -> bool:
        best = self.run.ledger.best
        return (
            best is None
            or self.run.over
            or self.run.ledger.bounds.get(self.level) == best[1].criteria[self.level]
        )

    def improve(self, whole_at_last: bool = True) -> None:
        count = len(self.shop.operations)
        sweep = (
            self._ranked if self.options.windows == "ranked" and self.criterion == "setups" else self._gliding
        )
        while not self.done and self.size < count:
            if not sweep([*range(0, count - self.size, self.size // 2), count - self.size]):
                self.size = math.ceil(self.size * _GROWTH)
        if whole_at_last and not self.done:
            window, plan = Window.whole(self.shop), self._plan()
            bound = self._bound(window, plan) if self._prunes else None
            if bound:
                self.run.prove(int(bound.value), self.level)
            if not self.done:
                solve_level(
                    self.run, self.level, bound.usable_arcs(window, self._value(plan)) if bound else None
                )

    @property
    def _prunes(self) -> bool:
        return self.options.assignment and self.criterion == "setups"

    def _plan(self) -> Plan:
        plan = incumbent(self.run)
        assert plan is not None
        return plan

    def _value(self, plan: Plan) -> int:
        return values_of(self.shop, plan)[self.criterion]

    def _bound(self, window: Window, plan: Plan) -> PathBound:
        return PathBound(window, limits_at(self.shop, plan, self.level).get("makespan", self.shop.horizon))

    def _gliding(self, offsets: list[int]) -> bool:
        return sum(self._solve(offset) for offset in offsets if not self.done) > 0

    def _ranked(self, offsets: list[int]) -> bool:
        """Take the most promising window. A success reopens, and ranks anew, the windows to its right."""

        def gains(chosen: list[int]) -> dict[int, float]:
            plan = self._plan()
            value = self._value(plan)
            windows = ((k, Window.of(self.shop, plan, k, self.size)) for k in chosen if not self.run.over)
            return {offset: value - self._bound(window, plan).value for offset, window in windows}

        improvable, improved = gains(offsets), False
        while improvable and not self.done:
            offset = max(improvable, key=improvable.__getitem__)
            if improvable.pop(offset) > 0 and self._solve(offset):
                improvable |= gains([later for later in offsets if later > offset])
                improved = True
        return improved

    def _solve(self, offset: int) -> bool:
        plan, counts, usable = self._plan(), self.counts, None
        window, value = Window.of(self.shop, plan, offset, self.size), self._value(plan)
        counts["visited"] += 1
        if self._prunes:
            if (bound := self._bound(window, plan)).value >= value:
                counts["pruned_by_bound"] += 1
                return False
            usable = bound.usable_arcs(window, value)
            counts["arcs_fixed"] += sum(int((~mask).sum()) - len(mask) + 1 for mask in usable)
        part = replace(
            self.run.part(self.options.window_time, threads=1), seed=self.run.seed + counts["visited"]
        )
        outcome = minimise(
            part,
            window,
            self.criterion,
            limits_at(self.shop, plan, self.level),
            lambda better: offer(self.run, better),
            start=plan,
            usable=usable,
        )
        improved = self._value(self._plan()) < value
        counts["solved"] += outcome.complete
        counts["improved"] += improved
        return improved
