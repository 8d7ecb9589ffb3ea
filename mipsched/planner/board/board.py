"""What a planner can do on the board. A step succeeds whole or changes nothing."""

import logging
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from ...core.errors import InputError, MipschedError, unknown_name
from ...core.supervisor import started
from ...files.doubts import doubt_of
from ...files.source import Source
from ..model.edits import Breakdown, ExtraShift, Waiver
from ..planning.moves import made_room
from . import editing
from .changes import with_change
from .exports import Proposal, proposed_export
from .hints import OF_ONE_EXPORT
from .history import History
from .pinning import pinned
from .plant_forms import TypedTable, with_typed
from .present import at_time, caught_up, set_to, time_on
from .readings import CHOICES, Answer, Correction, answered, corrected
from .scenario import Period, Sources, Upload
from .search import Search
from .standing import Standing
from .store import Store, digest
from .tables import order_titles, plain_name


def _cause_of(failure: Exception) -> str:
    if isinstance(failure, MipschedError):
        return str(failure)
    logging.getLogger("mipsched").exception("The board failed.")
    return f"something failed, and the plan is as it was: {failure!r}"


class Board:
    """Callers hold `lock`, and have it `catch_up` first. Times are `Clock.face`s."""

    def __init__(self, store: Store, wall_clock: Callable[[], float] = time.time) -> None:
        self.store, self.lock, self.wall_clock = store, threading.RLock(), wall_clock
        self._history = History(store)
        self.search: Search | None = None
        self.proposal: Proposal | None = None
        """Other tables, which wait for an answer or for consent. The board is as it was meanwhile."""
        self.revision, self.problem = 0, ""
        """The latter says what went wrong with no request to answer."""
        self._named: str | None = None

    @property
    def standing(self) -> Standing:
        return self._history.standing

    @property
    def trial(self) -> Standing | None:
        return self._history.trial

    @property
    def can_undo(self) -> bool:
        return self._history.can_undo

    def catch_up(self) -> None:
        """Let now follow the clock. That is no step of its own, and waits for the end of a search."""
        old = self.standing
        if self.search or not (old.scenario.follows_clock and old.is_read):
            return
        if (now := time_on(old.clock, self.wall_clock())) > old.scenario.now:
            try:
                self._history.amend(at_time(old, now))
                self.prepare()
            except Exception as failure:  # every request would otherwise fail
                self._history.amend(old.relabelled(follows_clock=False))
                self.problem = f"Now no longer follows the clock: {_cause_of(failure)}"
            self.revision += 1

    def open(self, files: Sequence[tuple[str, bytes]], needs_consent: bool = False, **more: bool) -> None:
        """Take an export, or the files of another plant."""
        self._require_idle()
        uploads = [Upload(name=plain_name(name), blob=self.store.put(content)) for name, content in files]
        if not uploads:
            raise InputError("No file was given.")
        needs_consent &= self._has_work
        self._propose(
            proposed_export(self.standing, uploads, self.wall_clock, needs_consent=needs_consent, **more)
        )

    def open_file(self, path: Path) -> None:
        """Take the file that the command line names, unless the board has had it as it is."""
        content, history = Source.open(path).content, self._history
        blob = digest(content)
        if not history.can_undo or not (blob == history.named if history.named else blob in history.files):
            history.set_trial(None)
            self._named = blob
            self.open([(path.name, content)], needs_consent=True)

    def revise(
        self, afresh: bool | None = None, kept: list[str] | None = None, now: int | None = None
    ) -> None:
        """Say how the proposed export is to be taken."""
        proposal = self._require_proposal()
        if afresh is not None and afresh != proposal.afresh and proposal.is_export:
            proposal = proposed_export(
                self.standing, proposal.sources.files, self.wall_clock, needs_consent=True, afresh=afresh
            )
        given = {"kept": kept, "now": now}
        self._propose(proposal.but(**{name: value for name, value in given.items() if value is not None}))

    def consent(self, take: bool) -> None:
        """Let the proposed tables take effect, or drop them."""
        if (proposal := self.proposal) and take:
            proposal = proposal if proposal.old is self.standing else proposal.but(old=self.standing)
            if proposal.outcome.question:
                raise proposal.outcome.question
            self._take(proposal.outcome)
        self._settle()

    def choose(self, choices: Mapping[str, Any]) -> None:
        """Read the tables with these settings, in place of all that were given so."""
        for name in choices.keys() - set(CHOICES):
            raise InputError(unknown_name("setting", name, CHOICES))
        self._read_anew(
            lambda sources: sources.but(choices={name: each for name, each in choices.items() if each})
        )

    def answer(self, answer: Answer) -> None:
        """Settle a doubt."""
        self._read_anew(lambda sources: answered(sources, answer))

    def correct(self, correction: Correction) -> None:
        """Say how something is to be read, or take that back."""
        self._read_anew(lambda sources: corrected(sources, correction))

    def set_up(self, tables: Sequence[TypedTable]) -> None:
        """Change some of the plant's tables at once."""
        old = self._require_read()
        if (sources := with_typed(old.tables, tables)) != old.scenario.sources:
            outcome = Proposal(old, sources, self.wall_clock, "changing the plant").outcome
            if outcome.question:
                raise outcome.question
            self._take(outcome)

    def solve(self, seconds: float) -> None:
        """Plan from now around the pins, going on from the present plan. A second call changes nothing."""
        if self.search is None or self.search.is_trial:
            self._take_any_proposal()
            self._start(self._require_read().relabelled(step="planning"), seconds)

    def stop(self) -> None:
        """End the search. Its best plan is kept."""
        if self.search:
            self.search.budget.stop()

    def set_now(self, now: int | None = None, freeze: int | None = None) -> None:
        """Hold now at a time, or with None let it follow the clock. What starts within `freeze` stays put."""
        self._take(self._at(now, freeze))

    def replan(self, now: int, freeze: int, seconds: float) -> None:
        """Set now and plan from there, as one step."""
        self._take_any_proposal()
        self._start(self._at(now, freeze).relabelled(step="planning again from now"), seconds)

    def edit(self, key: str | None = None, **given: Any) -> None:
        """Add a rush `order`, `downtime` or a `shift`, in place of the edit `key`. The rest makes room."""
        self._take(self._edited(self._require_read(), key, **given))

    def what_if(self, seconds: float, key: str | None = None, **given: Any) -> None:
        """As `edit`, but plan anew, and show that beside the present plan."""
        self._start(self._edited(self._require_plan(), key, **given), seconds, is_trial=True)

    def decide(self, keep: bool) -> None:
        """Keep the what-if, or drop it."""
        if self.search:
            raise InputError("Stop the search first.")
        if keep and self.trial:
            self._take(caught_up(self.trial, self.standing))
        elif self.trial:
            self._history.set_trial(None)
            self._settle()

    def remove(self, key: str | None = None) -> None:
        """Remove an edit, or all that are over."""
        old = self._require_read()
        self._take(editing.without(old, editing.edit_named(old, key)) if key else editing.tidied(old))

    def move(self, order: str, line: str, start: int, insist: bool = False) -> None:
        """Pin an operation at the first time from `start` at which its line can begin it."""
        old = self._require_plan()
        self._take(pinned(old, order, line, old.clock.ticks_of(start), insist))

    def unpin(self, order: str | None = None) -> None:
        """Free an operation, or all."""
        self._take(editing.unpinned(self._require_read(), order))

    def mark(self, order: str, percent: float | None, line: str | None = None) -> None:
        """Say how far an operation has got by now."""
        self._take(editing.with_mark(self._require_read(), order, percent, line))

    def waive(self, waiver: Waiver) -> None:
        """Let one of an operation's hard rules go."""
        self._take(editing.with_waiver(self._require_read(), waiver))

    def undo(self) -> None:
        """Go back one step. The hours that the clock has run since are not undone."""
        self._require_idle()
        if self.can_undo:
            old = self.standing
            self._history.amend(caught_up(self._history.before_the_last(), old), steps=2)
            self._remember(old)
        self._settle()

    def close(self, signal: int) -> None:
        """Keep the best plan of any search, and give up the folder. The caller must not hold `lock`."""
        if search := self.search:
            search.finish(signal)
        self.store.close()

    def prepare(self) -> None:
        """Have ready, in the background, what the first move would otherwise wait for."""

        def rehearse(standing: Standing) -> None:
            with suppress(MipschedError):
                if (plan := standing.plan) and plan.floor.is_coupled:
                    made_room(plan.floor, plan.schedule, plan.pins, ())

        started(partial(rehearse, self.standing))

    @property
    def _has_work(self) -> bool:
        scenario = self.standing.scenario
        return self.standing.is_read and bool(scenario.rows or scenario.edits or scenario.sources.typed)

    def _take_any_proposal(self) -> None:
        """Whoever asks for a plan after opening files means those."""
        if self.proposal:
            self.consent(True)

    def _read_anew(self, change: Callable[[Sources], Sources]) -> None:
        self._require_idle()
        if not (self.proposal or self.standing.scenario.sources.files):
            raise InputError("Open a file first.")
        own = Proposal(
            self.standing,
            self.standing.scenario.sources,
            self.wall_clock,
            "changing how the tables are read",
        )
        proposal = self.proposal or own
        if (sources := change(proposal.sources)) != proposal.sources:
            self._propose(proposal.but(sources=sources, old=self.standing))

    def _propose(self, proposal: Proposal) -> None:
        """Tables that leave a question open take the place of nothing that could be planned."""
        question = proposal.outcome.question
        if (
            question
            and self._has_work
            and not proposal.needs_consent
            and not doubt_of(question).choices
            and proposal.is_export
        ):
            raise question
        if proposal.needs_consent or (question and self.standing.is_read):
            self.proposal, self.revision, self.problem = proposal, self.revision + 1, ""
        else:
            self._take(proposal.outcome)

    def _at(self, face: int | None, freeze: int | None) -> Standing:
        old = self._require_read()
        if face is None and old.clock.start is None:
            raise InputError("The tables have no dates, so now cannot follow the clock.")
        now = time_on(old.clock, self.wall_clock()) if face is None else old.clock.ticks_of(face)
        if now < 0 and face is not None and old.clock.start:  # the tables must begin sooner
            sources = old.scenario.sources
            sources = sources.but(choices={**sources.choices, "start": old.clock.written(now)})
            if (old := Proposal(old, sources, self.wall_clock, "").outcome).question:
                raise old.question
        freeze = old.scenario.freeze if freeze is None else freeze
        new = set_to(old, max(now, 0), follows_clock=face is None, freeze=freeze)
        return self.standing if new is old else with_change(self.standing, new, "setting now")

    def _edited(
        self,
        old: Standing,
        key: str | None,
        order: dict[str, str] | None = None,
        downtime: Period | None = None,
        shift: Period | None = None,
    ) -> Standing:
        new, replaced = old, editing.edit_named(old, key) if key else None
        if order:
            new = editing.with_rush_order(new, order, replaced)
        for kind, period in ((Breakdown, downtime), (ExtraShift, shift)):
            if period:
                start, end = (
                    old.clock.ticks_of(period.start),
                    None if period.end is None else old.clock.ticks_of(period.end),
                )
                new = editing.with_stretch(new, kind, period.line, start, end, replaced)
        return new

    def _start(self, standing: Standing, seconds: float, is_trial: bool = False) -> None:
        if standing.floor is None:
            raise InputError("There is no open order that could run, so there is nothing to plan.")
        self.search = Search(standing, seconds, is_trial, self._searched)
        self._settle()
        self.search.start()

    def _searched(self, search: Search, outcome: Standing | Exception) -> None:
        with self.lock:
            self.search, self.revision = None, self.revision + 1
            try:
                if isinstance(outcome, Exception):
                    raise outcome
                notes = (
                    change.notes
                    if (change := outcome.scenario.change) and outcome.scenario.step != "planning"
                    else ()
                )
                outcome = with_change(self.standing, outcome, outcome.scenario.step, notes)
                self.catch_up()
                if search.is_trial:
                    self._history.set_trial(outcome)
                else:
                    self._take(caught_up(outcome, self.standing))
                    self.prepare()
            except Exception as failure:  # no request is there to be refused
                self.problem = _cause_of(failure)

    def _take(self, new: Standing) -> None:
        if new is not (old := self.standing):
            self._history.add(new)
            self._remember(old)
        self._settle()

    def _settle(self) -> None:
        if self._named:
            self._history.set_named(self._named)
        self.proposal, self._named, self.revision, self.problem = None, None, self.revision + 1, ""

    def _remember(self, old: Standing) -> None:
        """Any board then reads a table of orders with the same titles as this one does."""
        sources, was = self.standing.scenario.sources, old.scenario.sources
        if (sources.reading, sources.choices) != (was.reading, was.choices) and sources.files:
            lasting = {name: each for name, each in sources.choices.items() if name not in OF_ONE_EXPORT}
            with suppress(InputError):
                self.store.remember(
                    order_titles(self.standing.tables.sheets.orders), sources.but(choices=lasting)
                )

    def _require_proposal(self) -> Proposal:
        if self.proposal is None:
            raise InputError("No export is waiting.")
        return self.proposal

    def _require_idle(self) -> None:
        if self.search:
            raise InputError("Stop the search first. Its best plan is kept.")
        if self.trial:
            raise InputError("Keep or drop the what-if first.")

    def _require_read(self) -> Standing:
        self._require_idle()
        if not self.standing.scenario.sources.files:
            raise InputError("Open a file first.")
        if self.standing.question:
            raise self.standing.question
        return self.standing

    def _require_plan(self) -> Standing:
        if self._require_read().plan is None:
            raise InputError("There is no plan yet. Press Plan.")
        return self.standing
