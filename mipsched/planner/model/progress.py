"""How far the work has got by now: which orders are done, which are running, and which are frozen."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from itertools import chain

from ...files.doubts import Doubt, Question
from ...files.grids import finder, text_of
from .account import Account
from .edits import Mark, only
from .plant import OVER, EarlierPlan, Operation, PlanRow, PlantModel, Status
from .rounding import whole_seconds
from .wording import listed

_WHOLE = (
    "It goes on first, and is given its whole duration from now. "
    "Say what is left in a column Remaining quantity, Remaining time or % complete"
)


@dataclass
class Progress:
    """Operations are known by their ids and lines by their names. Times are seconds from time 0."""

    now: int
    open: list[Operation] = field(default_factory=list)
    """What is still to be planned, the running included."""
    left_out: list[str] = field(default_factory=list)
    """Sentences on the rest."""
    rows: dict[str, PlanRow] = field(default_factory=dict)
    """The earlier plan's rows of those that are still open."""
    done: list[str] = field(default_factory=list)
    """Those that have left the earlier plan."""
    finished: list[PlanRow] = field(default_factory=list)
    """The rows of done orders that the next plan must know of, in each line's running order."""
    last: dict[str, dict[int, str]] = field(default_factory=dict)
    """The cells of each line's last order that is done."""
    running: dict[str, tuple[str, int]] = field(default_factory=dict)
    """The line and the start of each one that goes on."""
    frozen: dict[str, list[str]] = field(default_factory=dict)
    """By line."""
    next_up: dict[str, str] = field(default_factory=dict)
    """The order to come on each line that stands idle by the plan. Its changeover may have begun."""

    ended: dict[str, int] = field(default_factory=dict)
    """When those ended that are done, where that is known."""
    since_cleaning: dict[str, int] = field(default_factory=dict)
    """By line, its work since its last cleaning, up to its running order."""

    def moved_by(self, seconds: int) -> "Progress":
        """Return the same with later times, because time 0 has moved back."""
        running = {order: (line, start + seconds) for order, (line, start) in self.running.items()}
        rows = {
            order: row._replace(
                start=(row.start or 0) + seconds,
                changeover_start=None if row.changeover_start is None else row.changeover_start + seconds,
            )
            for order, row in self.rows.items()
        }
        return replace(self, now=self.now + seconds, running=running, rows=rows)

    def keep_only(self, lines: Mapping[str, Collection[str]]) -> None:
        """Forget where an operation was held, unless it is still to be planned on these lines."""
        self.running = {name: at for name, at in self.running.items() if at[0] in lines.get(name, ())}
        self.frozen = {line: [name for name in names if name in lines] for line, names in self.frozen.items()}
        self.next_up = {line: name for line, name in self.next_up.items() if name in lines}

    def has_begun_changeover(self, row: PlanRow) -> bool:
        """Say whether the plan had begun the changeover or the cleaning for a line's next order."""
        is_next = self.next_up.get(row.line or "") == row.job
        return (
            is_next
            and bool(row.changeover)
            and row.changeover_start is not None
            and row.changeover_start < self.now
        )

    def running_on(self, line: str) -> list[str]:
        return [order for order, (its, _) in self.running.items() if its == line]


def progress_of(model: PlantModel, account: Account) -> Progress:
    """A status counts for more than the earlier plan. Where no order has one, the plan was followed."""
    return _Tracker(model, account).progress


class _Tracker:
    def __init__(self, model: PlantModel, account: Account) -> None:
        self._model, self._account = model, account
        self.progress, self._lines = Progress(model.present.now), {line.name: line for line in model.lines}
        self._operations = {each.id: each for each in model.operations}
        self._has_statuses = any(each.status or each.states_its_rest for each in model.operations)
        self._marks_starts = any(each.status is Status.STARTED for each in model.operations)
        self._marked_at: dict[str, int] = {}
        for mark in only(Mark, model.edits):
            self._take(mark)
        self._statuses = {name: each.status for name, each in self._operations.items()}
        self._ran: list[PlanRow] = []
        self._overdue: list[str] = []
        if model.present.plan:
            self._follow(model.present.plan)
        self._leave_out()
        for each in self.progress.open:
            if each.status is Status.STARTED and each.id not in self.progress.rows:
                self._goes_on(each, None)
        self._unfreeze_what_must_wait()

    def _take(self, mark: Mark) -> None:
        """The planner's word holds until an export says that the work is over, or how much of it is left."""
        operation, at = self._operations.get(mark.order), self._model.clock.read(mark.start)
        if operation is None or operation.status in OVER:
            return
        if mark.percent == 100:
            operation = replace(operation, status=Status.DONE, actual_end=at)
        elif mark.line in operation.work:
            left = 1 - Fraction(str(mark.percent)) / 100 if mark.percent else None
            if operation.states_its_rest and (left is None or (operation.left or 1) < left):
                left = operation.left
            rest = None if mark.percent else operation.time_left
            work = {mark.line: operation.work[mark.line]}
            operation = replace(
                operation, status=Status.STARTED, work=work, left=left, time_left=rest, actual_start=at
            )
        self._operations[mark.order], self._marked_at[mark.order] = operation, at

    def _follows(self, name: str) -> bool:
        """Say whether the earlier plan has the last word on an operation."""
        operation = self._operations[name]
        if name in self._marked_at:
            return self._marked_at[name] < self.progress.now
        return self._model.present.is_followed or not self._has_statuses or operation.row < 0

    def _doubt(self, cause: str) -> None:
        plan = self._model.present.plan
        self._account.doubts.append(Doubt(cause, origin=plan.origin if plan else self._model.origin))

    def _recognised(self, rows: Sequence[PlanRow]) -> list[PlanRow]:
        """Return rows with the ids and the lines as the model has them."""
        lines = [line.name for line in self._model.lines]
        line_named, lone = finder(lines), lines[0] if len(lines) == 1 else None
        ids = {name: each.id for each in self._model.operations for name in each.other_ids}
        ids |= {name: name for name in self._operations}
        return [
            row._replace(job=ids.get(row.job, row.job), line=line_named(row.line or "") or lone)
            for row in rows
        ]

    def _follow(self, plan: EarlierPlan) -> None:
        progress, statuses = self.progress, self._statuses
        self._ran += (
            row
            for row in self._recognised(plan.done)
            if statuses.get(row.job) in (None, Status.DONE)
            and not (row.job in statuses and self._operations[row.job].states_its_rest)
        )
        by_line: dict[str | None, list[PlanRow]] = {}
        for row in self._recognised(plan.rows):
            if row.start is None or row.end is None:
                cause = f"order {row.job} has no start or no end, so this is no plan to go on from"
                raise Question(cause, origin=plan.origin)
            by_line.setdefault(row.line, []).append(row)
        if by_line and not any(row.job in statuses for rows in by_line.values() for row in rows):
            self._doubt("none of its orders is in the file, so all of them count as done")
        for line, rows in by_line.items():
            self._along(line, sorted(rows, key=lambda row: row.start or 0))
        if self._overdue:
            self._doubt(
                f"order(s) {listed(self._overdue)} were to be done by now, but have no status, so they "
                "are planned again"
            )
        last = {row.line: row for row in self._ran if row.line}
        progress.ended = {row.job: min(row.end, progress.now) for row in self._ran if row.end is not None}
        for line, row in last.items():
            progress.since_cleaning.setdefault(line, row.since_cleaning or 0)
        progress.last = {line: self._cells_of(row) for line, row in last.items()}
        progress.finished = [
            row for row in self._ran if row.job in statuses or row is last.get(row.line or "")
        ]

    def _along(self, line: str | None, rows: list[PlanRow]) -> None:
        progress, statuses, now, freeze = (
            self.progress,
            self._statuses,
            self.progress.now,
            self._model.present.freeze,
        )
        behind: list[PlanRow] = []
        is_outside = line is not None and self._lines[line].unlimited
        for row in rows:
            status, start, end = statuses.get(row.job), row.start or 0, row.end or 0
            if row.job not in statuses or status in OVER or (end <= now and self._follows(row.job)):
                progress.done.append(row.job)
                if line and status is not Status.CANCELLED and (status is Status.DONE or start < now):
                    self._ran.append(row)
                continue
            progress.rows[row.job] = row
            # Where no order is marked as started, "open" does not say that this one has not.
            may_run = status is None or not self._marks_starts or self._follows(row.job)
            if status is Status.STARTED or (
                line and start < now < end and may_run and (is_outside or not behind)
            ):
                self._goes_on(self._operations[row.job], row)
            elif line and not behind and start >= now:
                progress.next_up[line] = row.job
            behind.append(row)
            self._overdue += [row.job] * (status is None and end <= now)
        soon = [
            row.job
            for row in behind
            if statuses[row.job] is Status.STARTED
            or (freeze and (row.start or 0) < now + freeze and row.job not in self._model.present.unfrozen)
        ]
        if line:
            progress.frozen[line] = soon
        elif any(
            row.job not in progress.running and (row.job in soon or (row.start or 0) < now) for row in behind
        ):
            self._doubt("some orders are on a line that the tables do not name, so they are planned afresh")

    def _goes_on(self, operation: Operation, row: PlanRow | None) -> None:
        """Let an operation run first on the line where it really is."""
        progress, name, is_marked = self.progress, operation.id, operation.status is Status.STARTED
        lines = [row.line] if row and row.line in operation.work else list(operation.work)
        if len(lines) > 1 or (line := lines[0]) is None or (not is_marked and row and line != row.line):
            self._doubt(f"order {name} has started, but its line is not given. It is planned like any other")
            return
        for rival in () if self._lines[line].unlimited else progress.running_on(line):
            if not is_marked or self._outranks(rival, name):
                if is_marked and row is None:
                    self._doubt(
                        f"order {name} has started, but so has {rival} on its line. It is planned like "
                        "any other"
                    )
                return
            del progress.running[rival]
        progress.running[name] = (
            line,
            self._start_of(operation, line, row if row and row.line == line else None),
        )
        if row and row.line == line and row.since_cleaning is not None:
            planned = self._lines[line].hours.worked(self._model.clock, row.start or 0, row.end or 0)
            is_whole = progress.running[name][1] == row.start
            progress.since_cleaning[line] = max(
                row.since_cleaning - (planned if is_whole else min(planned, self._length(operation, line))), 0
            )

    def _outranks(self, rival: str, name: str) -> bool:
        """Of two that are marked as started on one line, the one that the planner marked later runs."""
        marks = [self._marked_at.get(each, -math.inf) for each in (rival, name)]
        return self._statuses[rival] is Status.STARTED and marks[0] >= marks[1]

    def _length(self, operation: Operation, line: str) -> int:
        run, setup = operation.remaining()[line]
        return whole_seconds(run) + setup

    def _start_of(self, operation: Operation, line: str, row: PlanRow | None) -> int:
        """Return from when its remaining work counts. That never ends before now."""
        now, name, length = self.progress.now, operation.id, self._length(operation, line)
        worked = partial(self._lines[line].hours.worked, self._model.clock)
        on_time = row is not None and (row.start or 0) <= now < (row.end or 0)
        follows = (
            on_time and self._follows(name) and (self._model.present.is_followed or name in self._marked_at)
        )
        if operation.states_its_rest and not follows:
            return max(now, operation.actual_start or 0)
        start = (
            row.start
            if row and on_time and (follows or operation.actual_start is None)
            else operation.actual_start
        )
        if start is None:
            if row is None and self._model.present.plan is None:
                self._account.remarks.append(
                    f"order {name} has started, so it goes on first, for its whole duration"
                )
            else:
                self._doubt(
                    f"order {name} is marked as started, though the plan has it at another time or on "
                    f"another line. {_WHOLE}"
                )
            return now
        done = worked(start, now) if start < now else 0
        if row and not follows and operation.actual_start is None:
            planned = worked(start, row.end or 0)
            if length < planned - 60 and (length <= done or abs(planned - done - length) < planned - length):
                self._doubt(
                    f"order {name} is running, and is shorter than it was. That is taken as what "
                    "remains from now"
                )
                return now
        if length <= done:
            self._doubt(f"order {name} started so long ago that it should be done. {_WHOLE}")
            return now
        return start

    def _unfreeze_what_must_wait(self) -> None:
        """An operation cannot stay put while one that it waits for may move."""
        progress, still_open = self.progress, {each.id for each in self.progress.open}
        held = {*progress.running, *chain(*progress.frozen.values())}
        while loose := {
            name
            for name in held - progress.running.keys()
            if any(
                link.earlier in still_open and link.earlier not in held
                for link in self._operations[name].links
            )
        }:
            held -= loose
        progress.frozen = {
            line: [n for n in names if n in held and n not in progress.running]
            for line, names in progress.frozen.items()
        }
        progress.next_up = {
            line: name
            for line, name in progress.next_up.items()
            if not progress.running_on(line) and name not in progress.running
        }

    def _leave_out(self) -> None:
        progress, statuses = self.progress, self._statuses
        gone = {*progress.done, *(row.job for row in self._ran)}
        for status in (*OVER, None):
            if ids := [name for name, own in statuses.items() if own is status and (status or name in gone)]:
                words = status.value if status else "done by the previous plan"
                progress.left_out.append(f"{len(ids):,} order(s) are {words} and left out: {listed(ids)}")
                gone.update(ids)
        progress.open = [each for each in self._operations.values() if each.id not in gone]
        progress.ended |= {
            name: each.actual_end for name, each in self._operations.items() if each.actual_end is not None
        }
        self._account.remarks += progress.left_out

    def _cells_of(self, row: PlanRow) -> dict[int, str]:
        """Return a done order's cells by their columns: from the file, or else from the plan."""
        model = self._model
        if operation := self._operations.get(row.job):
            return dict(enumerate(map(text_of, operation.cells)))
        ours = {model.fields.get("id"): "job", model.fields.get("family"): "family"}
        cells = {"job": row.job, **row.cells}
        return {
            k: text_of(cells.get(ours.get(k, title), cells.get(f"order's {title}")))
            for k, title in enumerate(model.titles)
        }
