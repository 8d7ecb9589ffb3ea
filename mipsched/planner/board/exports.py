"""Other tables for the board, and what would come of them: a first file, a fresh export, or a new reading."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property

from ...core.errors import InputError
from ...files.doubts import doubt_of
from ...files.written_numbers import UNITS
from ..model.edits import Edit, Mark, RushOrder, only
from ..model.plant import OVER, Operation, Status
from ..reading.edits import read_edits
from ..reading.saved import SavedReading
from ..writing.edit_sheet import EDITS
from .changes import with_change
from .editing import rush_ids
from .hints import text_of_doubt
from .merging import Merged, for_the_next_export, merged
from .present import carried, cells_in, rows_in, time_on
from .scenario import Aside, Plan, Scenario, Sources, Upload
from .standing import Standing
from .tables import order_titles

_ALIKE = 0.8
"""The share of their titles that two exports of one plant have in common, at least."""
_GRACE = UNITS["week"]
"""A file whose dates have all passed for longer is an old one, and keeps its own present."""


@dataclass(frozen=True)
class Proposal:
    """The `sources` are an export's own files, or with `is_export` false all that the board would have."""

    old: Standing
    sources: Sources
    wall_clock: Callable[[], float]
    step: str
    is_export: bool = False
    needs_consent: bool = False
    """Whether it waits for the planner's word. Otherwise it takes effect as soon as it can be read."""
    afresh: bool = False
    """Whether it is another plant, of which the board knows nothing."""
    kept: Sequence[str] | None = None
    now: int | None = None
    """Of when the export is, as a face, if not of the board's present."""
    follows_clock: bool = True
    """Whether a first file may."""

    def but(self, **changes: object) -> "Proposal":
        return replace(self, **changes)  # type: ignore[arg-type]

    @property
    def goes_on(self) -> bool:
        return self.old.is_read and not self.afresh

    @cached_property
    def merge(self) -> Merged | None:
        """None unless it is an export for this plant whose sheets can be told apart."""
        with suppress(InputError):
            if self.is_export and not self.afresh:
                return merged(self.old.desk, self.old.tables, self.sources, self.kept)
        return None

    @cached_property
    def outcome(self) -> Standing:
        """It has a `question` if the tables leave one open."""
        sources = self.merge.sources if self.merge else self.sources
        bare = _with_a_start(
            Standing(self.old.desk, Scenario(step=self.step, sources=sources)), self.wall_clock()
        )
        if bare.question:
            return bare
        bare, handed_on = _without_its_edits(bare)
        try:
            new = self._going_on(bare, handed_on) if self.goes_on else self._first(bare, handed_on)
            if new.question:
                raise new.question
        except InputError as failure:
            vars(bare)["question"] = failure
            return bare
        return with_change(self.old, new, self.step) if self.goes_on else new

    def _first(self, bare: Standing, edits: list[Edit]) -> Standing:
        """The tables may bring a present of their own, as the board's download does."""
        bare = bare.but(edits=edits)
        model = bare.tables.model
        present = model.present
        if present.plan is None:
            return _at_its_first_present(bare, self.wall_clock() if self.follows_clock else None)
        rows, cells = rows_in(present.plan), cells_in(present.plan, model)
        new = bare.scenario.but(now=present.now, freeze=present.freeze, cells=cells, plan=Plan(rows=rows))
        return carried(bare, new, is_followed=present.is_followed)

    def _going_on(self, bare: Standing, handed_on: list[Edit]) -> Standing:
        old, scenario = self.old, _on_the_clock_of(self.old, bare)
        brings_orders = self.merge is not None and "orders" in self.merge.brought.values()
        edits = [*scenario.edits, *(edit for edit in handed_on if edit not in scenario.edits)]
        aside = _set_aside(old, bare, edits)
        new = scenario.but(
            sources=bare.scenario.sources,
            edits=[edit for edit in edits if all(edit != each.edit for each in aside)],
            aside=[*scenario.aside, *aside],
        )
        if self.now is not None and (now := max(bare.clock.ticks_of(self.now), 0)) != new.now:
            new = new.but(now=now, follows_clock=False)
        elif not new.rows and not old.scenario.edits and (new.follows_clock or not old.scenario.now):
            return _at_its_first_present(
                Standing(old.desk, new), self.wall_clock() if self.follows_clock else None
            )
        standing = carried(old, new, is_followed=not (brings_orders or _says_more(old, bare)))
        is_ahead = brings_orders and self.now is None and done_too_soon(new, standing)
        return standing.relabelled(before_export=new.rows) if is_ahead else standing


def proposed_export(
    old: Standing, files: list[Upload], wall_clock: Callable[[], float], **more: bool
) -> Proposal:
    """Return new files as an export for the board's plant, or as another plant if nothing is alike."""
    usual = {name: each for name, each in old.scenario.sources.reading.settings.items() if name == "encoding"}
    usual |= {name: each for name, each in old.scenario.sources.choices.items() if name == "encoding"}
    alone = Sources(files=files, reading=SavedReading(settings=usual))
    proposal = Proposal(old, alone, wall_clock, f"opening {files[0].name}", True, afresh=True).but(**more)
    try:
        grids = old.desk.tables(alone).grids
    except InputError as failure:
        if not any(choice.setting == "encoding" for choice in doubt_of(failure).choices):
            raise
        grids = []
    if known := next(
        filter(None, (old.desk.store.remembered(order_titles(g)) for g in grids if g.rows)), None
    ):
        reading = known.reading.model_copy(update={"settings": usual | known.reading.settings})
        proposal = proposal.but(
            sources=for_the_next_export(known.but(files=files, reading=reading), None, grids)
        )
    if not old.scenario.sources.files or more.get("afresh"):
        return proposal
    if old.is_read and "afresh" not in more and _is_another_plant(old, proposal):
        return proposal
    with suppress(InputError):
        sources = for_the_next_export(old.scenario.sources.but(files=files, typed={}), old.tables, grids)
        further = proposal.but(sources=sources, afresh=False)
        # Orders that cannot be read yet may only have lacked the table that comes now.
        if old.is_read or (further.merge and "orders" not in further.merge.brought.values()):
            return further
    return proposal


def _is_another_plant(old: Standing, alone: Proposal) -> bool:
    if not alone.outcome.is_read:
        return False
    ours, theirs = old.tables, alone.outcome.tables
    if bool(ours.model.clock.start) != bool(theirs.model.clock.start) and theirs.model.clock.start:
        return True
    titles = [set(order_titles(each.sheets.orders)) for each in (ours, theirs)]
    is_alike = len(titles[0] & titles[1]) >= _ALIKE * max(map(len, titles))
    return not is_alike and ours.operations.keys().isdisjoint(theirs.operations)


def _with_a_start(bare: Standing, timestamp: float) -> Standing:
    """Tables with dates that do not say when the plan begins do so at the present hour."""
    sources = bare.scenario.sources
    if (
        bare.question
        and "start" not in sources.choices
        and any(c.setting == "start" for c in doubt_of(bare.question).choices)
    ):
        start = f"{datetime.fromtimestamp(timestamp):%Y-%m-%d %H}:00"
        return bare.but(sources=sources.but(choices={**sources.choices, "start": start}))
    return bare


def _without_its_edits(bare: Standing) -> tuple[Standing, list[Edit]]:
    """The edits in a download of the board's go back into its list."""
    if (sheet := bare.tables.sheets.own.get(EDITS)) is None:
        return bare, []
    sources = bare.scenario.sources
    files = [file.but(replaced=[*file.replaced, EDITS]) for file in sources.files]
    return bare.but(sources=sources.but(files=files)), read_edits(sheet)


def _at_its_first_present(bare: Standing, timestamp: float | None) -> Standing:
    model = bare.tables.model
    if model.present.now or model.clock.start is None or timestamp is None:
        return bare.but(now=model.present.now, follows_clock=False)
    now = time_on(bare.clock, timestamp)
    if now > max([0, *(each.due.last for each in model.operations if each.due)]) + _GRACE:
        return bare.but(now=0, follows_clock=False)
    return bare.but(now=max(now, 0), follows_clock=True)


def _on_the_clock_of(old: Standing, new: Standing) -> Scenario:
    """Return the old scenario with its times counted from the new tables' time 0."""
    scenario = old.scenario
    if bool(old.clock.start) == bool(new.clock.start):
        return on_a_later_clock(scenario, new.clock.read(old.clock.written(0)))

    def rewritten(edit: Edit) -> Edit:
        times = {name: getattr(edit, name, None) for name in ("start", "end")}
        return edit.model_copy(
            update={n: new.clock.written(old.clock.read(t)) for n, t in times.items() if t}
        )

    return scenario.but(edits=list(map(rewritten, scenario.edits)), follows_clock=False)


def on_a_later_clock(scenario: Scenario, shift: int) -> Scenario:
    """Return a scenario whose times are so much greater. Its present is never before time 0."""
    if not shift:
        return scenario
    plan = scenario.plan and Plan(rows=[row.later_by(shift) for row in scenario.plan.rows])
    past, interrupted = (
        [row.later_by(shift) for row in rows] for rows in (scenario.past, scenario.interrupted)
    )
    return scenario.but(now=max(scenario.now + shift, 0), plan=plan, past=past, interrupted=interrupted)


def _progress(operation: Operation) -> tuple[object, ...]:
    return operation.status, operation.left, operation.time_left, operation.actual_start


def _says_more(old: Standing, new: Standing) -> bool:
    """Say whether the same files, read in another way, now tell of progress that they did not."""
    was = old.tables.operations
    return any(
        any(_progress(each)) and name in was and _progress(was[name]) != _progress(each)
        for name, each in new.tables.operations.items()
    )


def _set_aside(old: Standing, bare: Standing, edits: list[Edit]) -> list[Aside]:
    """Return the edits that new tables overrule or cannot take."""
    operations, was, found = bare.tables.operations, old.tables.operations, []
    orders = {each.order or each.id for each in operations.values()}
    for name, order in rush_ids(old).items():
        if name in orders:
            found.append(Aside(edit=order, cause=f"The tables now have an order {name} of their own."))
    rush = [order for order in only(RushOrder, edits) if all(order != each.edit for each in found)]
    if bare.but(edits=rush).question:
        for order in rush:
            if question := bare.but(edits=[order]).question:
                found.append(Aside(edit=order, cause=text_of_doubt(doubt_of(question))))
    for mark in only(Mark, edits):
        new = operations.get(mark.order)
        if new is None or new.status in OVER or not (new.states_its_rest or new.status is Status.STARTED):
            continue
        if mark.order in was and _progress(new) != _progress(was[mark.order]):
            found.append(Aside(edit=mark, cause="The tables now say how far it has got."))
    return found


def done_too_soon(before: Scenario, new: Standing) -> list[str]:
    """Return what an export has done or dropped, though the plan had not begun it by now."""
    operations, rows = new.tables.operations, before.plan.rows if before.plan else ()
    statuses = (
        (row.job, operations[row.job].status if row.job in operations else Status.DONE)
        for row in rows
        if row.start >= before.now
    )
    return [job for job, status in statuses if status in (Status.DONE, Status.STARTED)]
