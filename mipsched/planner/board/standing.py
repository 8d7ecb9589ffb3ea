"""A scenario as it stands: read, compiled for its present, and with its plan checked."""

import math
import threading
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Generic, TypeVar

from ...core.errors import InputError, MipschedError
from ...files.grids import Cell, Grid
from ...files.written_numbers import UNITS
from ..model.clock import Clock
from ..model.compiling import NothingToPlan, compiled_plant
from ..model.edits import Edit, Pin, RushOrder, only
from ..model.plant import EarlierPlan, PlanRow, PlantModel, Present
from ..planning.floor import Pins, PlantFloor
from .plans import CheckedPlan, Ticks, schedule_of
from .scenario import Row, Scenario, Sources
from .store import Store
from .tables import ScenarioTables, sheets_in

T = TypeVar("T")

_KEPT = 5
"""Of each kind of result: the present one, that of a what-if or an export, and those before them."""
_REACH_STEP = 4 * UNITS["week"]
"""A plant's horizon grows by so much at a time, so that hardly any move needs it compiled again."""


class _Recent(Generic[T]):
    """The results that were last asked for. A search's thread asks too."""

    def __init__(self) -> None:
        self._kept: dict[object, T] = {}
        self._lock = threading.Lock()

    def get(self, key: object, make: Callable[[], T]) -> T:
        found = self._kept.get(key) or make()
        with self._lock:
            others = [each for each in self._kept.items() if each[1] is not found]
            self._kept = dict([*others, (key, found)][-_KEPT:])
        return found


class Desk:
    """Keeps what is slow to work out, since most steps change neither the tables nor the present."""

    def __init__(self, store: Store) -> None:
        self.store, self.floors, self._tables = store, _Recent[PlantFloor](), _Recent[ScenarioTables]()
        self._opener = lru_cache(8 * _KEPT)(self._open)

    def _open(self, name: str, blob: str, encoding: str | None) -> list[Grid]:
        return sheets_in(name, self.store.get(blob), encoding)

    def tables(self, sources: Sources, edits: Sequence[Edit] = ()) -> ScenarioTables:
        rush = only(RushOrder, edits)
        key = tuple(each.model_dump_json() for each in (sources, *rush))
        return self._tables.get(key, lambda: ScenarioTables(sources, rush, self._opener))


class Standing:
    """Whatever needs the tables raises an InputError while they leave a question open."""

    def __init__(self, desk: Desk, scenario: Scenario) -> None:
        self.desk, self.scenario = desk, scenario

    def but(self, **changes: object) -> "Standing":
        """Return the standing of a changed scenario."""
        return Standing(self.desk, self.scenario.but(**changes))

    def relabelled(self, **changes: object) -> "Standing":
        """As `but`, for changes that leave the plant, the pins and the plan's rows as they are."""
        new = self.but(**changes)
        vars(new).update({name: vars(self)[name] for name in ("floor", "pins", "plan") if name in vars(self)})
        return new

    @cached_property
    def tables(self) -> ScenarioTables:
        return self.desk.tables(self.scenario.sources, self.scenario.edits)

    @cached_property
    def question(self) -> InputError | None:
        """What keeps the tables from being planned."""
        try:
            _ = self.floor if self.scenario.sources.files else None
        except InputError as failure:
            return failure
        return None

    @property
    def is_read(self) -> bool:
        return bool(self.scenario.sources.files) and not self.question

    @property
    def file_names(self) -> list[str]:
        """That of the orders first."""
        names = [file.name for file in self.scenario.sources.files]
        origin = self.tables.sheets.orders.origin if self.is_read else ""
        return sorted(names, key=lambda name: not origin.startswith(name))

    @cached_property
    def clock(self) -> Clock:
        """It ticks in the scenario's seconds."""
        return replace(self.tables.model.clock, tick="s")

    def model(self, pins: Sequence[Pin] = ()) -> PlantModel:
        """Return the plant at this present, with these pins and every other edit."""
        scenario = self.scenario
        rows = [
            PlanRow(
                *row[:4],
                self.cells_for_the_model(row),
                row.changeover_start,
                row.changeover,
                None,
                row.since_cleaning,
            )
            for row in scenario.basis
        ]
        earlier = EarlierPlan("the last plan", rows) if rows else None
        present = Present(scenario.now, scenario.freeze, earlier, scenario.is_followed, self.unfrozen)
        return self.tables.model.but(present=present, edits=[*self._lasting_edits, *pins])

    def cells_for_the_model(self, row: Row) -> dict[str, Cell]:
        """Return a row's cells as a plan's sheet has them. Only one that has left the tables has any."""
        model, cells = self.tables.model, self.scenario.cells.get(row.job, {})
        family = (
            {"family": cells.get(model.titles[model.fields["family"]])}
            if cells and "family" in model.fields
            else {}
        )
        return {
            **{f"order's {title}": text for title, text in cells.items()},
            **family,
            "cleaned": "yes" if row.cleaned else None,
        }

    def cells_of(self, job: str) -> dict[str, str]:
        """Return an operation's cells, though the tables may no longer have it."""
        return self.tables.cells.get(job) or self.scenario.cells.get(job, {})

    @property
    def _lasting_edits(self) -> list[Edit]:
        return [edit for edit in self.scenario.edits if not isinstance(edit, Pin)]

    @cached_property
    def unfrozen(self) -> frozenset[str]:
        """The pinned operations that the freeze would otherwise hold."""
        scenario, pinned = self.scenario, {pin.order for pin in only(Pin, self.scenario.edits)}
        soon = (row.job for row in scenario.basis if row.start < scenario.now + scenario.freeze)
        return frozenset(pinned.intersection(soon) if scenario.freeze else ())

    @cached_property
    def _room_for(self) -> tuple[int, int]:
        """A time past every pin and the plan, and one that needs as fine ticks as the pins do."""
        scenario, starts = (
            self.scenario,
            [self.clock.read(pin.start) for pin in only(Pin, self.scenario.edits)],
        )
        last = max([scenario.now, *starts, *(row.start for row in scenario.rows)])
        grain = math.gcd(UNITS["d"], *starts)
        finest = max(length for length in UNITS.values() if grain % length == 0)
        return (last // _REACH_STEP + 2) * _REACH_STEP, finest if finest < self.tables.model.clock.seconds(
            1
        ) else 0

    @cached_property
    def floor(self) -> PlantFloor | None:
        """The plant without its pins, so that a move needs no other. None once all work is over."""
        scenario, edits = self.scenario, tuple(each.model_dump_json() for each in self._lasting_edits)
        present = scenario.now, scenario.freeze, scenario.is_followed, tuple(scenario.basis), self.unfrozen
        try:
            return self.desk.floors.get(
                (self.tables, edits, present, self._room_for),
                lambda: PlantFloor(compiled_plant(self.model(), self._room_for)),
            )
        except NothingToPlan:
            return None

    @cached_property
    def ticks(self) -> Ticks:
        assert self.floor is not None
        return Ticks(self.floor, self.scenario.now)

    def why_idle(self, pin: Pin) -> str | None:
        """Say why a pin has no effect, if it has none."""
        floor = self.floor
        if floor is None or (job := floor.instance.position.get(pin.order)) is None:
            is_done = any(row.job == pin.order for row in self.scenario.past)
            return "The order is done." if is_done else "The order is no longer in the plan."
        if job in floor.book.running:
            return "The order has started."
        if self.clock.read(pin.start) < self.scenario.now:
            return "Its time has passed."
        if pin.line not in floor.lines or not floor.runs[floor.lines.index(pin.line), job]:
            return f"The order can no longer run on {pin.line}."
        return "The tables now fix the order's start." if floor.fixed_start(job) is not None else None

    @cached_property
    def pins(self) -> list[Pin]:
        """Those that have an effect."""
        return [pin for pin in only(Pin, self.scenario.edits) if not self.why_idle(pin)]

    @property
    def pins_in_ticks(self) -> Pins:
        floor = self.floor
        assert floor is not None
        return {
            floor.instance.position[pin.order]: (
                floor.lines.index(pin.line),
                self.ticks.of(self.clock.read(pin.start)),
            )
            for pin in self.pins
        }

    @cached_property
    def plan(self) -> CheckedPlan | None:
        """The scenario's plan, if it has one with just the operations that are open."""
        if self.scenario.plan is None or self.question or self.floor is None:
            return None
        try:
            schedule = schedule_of(self.floor, self.ticks, self.scenario.plan.rows)
            return CheckedPlan(self.floor, schedule, self.pins_in_ticks)
        except MipschedError:
            return None

    @property
    def bound(self) -> float | None:
        """What every plan with the present pins is proved to cost at least."""
        proof = self.scenario.plan and self.scenario.plan.proof
        return proof.bound if proof and all(pin in self.pins for pin in proof.pins) else None

    @property
    def running(self) -> list[Row]:
        """The plan's rows that began before now."""
        plan = self.scenario.plan
        return [row for row in plan.rows if row.start < self.scenario.now] if plan else []
