"""How far the work has got by now: which orders are done, which are running, and which are frozen."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from ...files.doubts import Doubt, Question
from ...files.grids import finder, text_of
from .account import Account
from .plant import OVER, EarlierPlan, Operation, PlanRow, PlantModel, Status
from .wording import listed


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

    def moved_by(self, seconds: int) -> "Progress":
        """Return the same with later times, because time 0 has moved back."""
        running = {order: (line, start + seconds) for order, (line, start) in self.running.items()}
        rows = {order: row._replace(start=(row.start or 0) + seconds) for order, row in self.rows.items()}
        return replace(self, now=self.now + seconds, running=running, rows=rows)

    def running_on(self, line: str) -> list[str]:
        return [order for order, (its, _) in self.running.items() if its == line]


def progress_of(model: PlantModel, account: Account) -> Progress:
    """A status counts for more than the earlier plan. Where no order has one, the plan was followed."""
    return _Tracker(model, account).progress


class _Tracker:
    def __init__(self, model: PlantModel, account: Account) -> None:
        self._model, self._account = model, account
        self.progress, self._operations = Progress(model.present.now), {o.id: o for o in model.operations}
        self._statuses = {each.id: each.status for each in model.operations}
        self._has_statuses = any(self._statuses.values())
        self._marks_starts = Status.STARTED in self._statuses.values()
        self._ran: list[PlanRow] = []
        if model.present.plan:
            self._follow(model.present.plan)
        self._leave_out()
        for each in self.progress.open:
            if each.status is Status.STARTED and each.id not in self.progress.rows:
                self._started_unplanned(each)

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
            row for row in self._recognised(plan.done) if statuses.get(row.job) in (None, Status.DONE)
        )
        by_line: dict[str | None, list[PlanRow]] = {}
        for row in self._recognised(plan.rows):
            if row.start is None or row.end is None:
                cause = f"order {row.job} has no start or no end, so this is no plan to go on from"
                raise Question(cause, origin=plan.origin)
            by_line.setdefault(row.line, []).append(row)
        if not any(row.job in statuses for rows in by_line.values() for row in rows):
            self._doubt("none of its orders is in the file, so all of them count as done")
        for line, rows in by_line.items():
            self._along(line, sorted(rows, key=lambda row: row.start or 0))
        last = {row.line: row for row in self._ran if row.line}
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
        for row in rows:
            status, start, end = statuses.get(row.job), row.start or 0, row.end or 0
            if row.job not in statuses or status in OVER or (not self._has_statuses and end <= now):
                progress.done.append(row.job)
                if line and (status is Status.DONE or (status is None and start < now)):
                    self._ran.append(row)
                continue
            progress.rows[row.job] = row
            # Where no order is marked as started, "open" does not say that this one has not.
            by_the_plan = start < now < end and not behind and (status is None or not self._marks_starts)
            if line and (status is Status.STARTED or by_the_plan):
                self._goes_on(line, row)
            elif line and not behind and start >= now:
                progress.next_up[line] = row.job
            behind.append(row)
            if status is None and end <= now:
                self._doubt(
                    f"order {row.job} was to be done by now, but has no status, so it is planned again"
                )
        soon = [
            row.job
            for row in behind
            if statuses[row.job] is Status.STARTED or (freeze and (row.start or 0) < now + freeze)
        ]
        if line:
            progress.frozen[line] = [order for order in soon if order not in progress.running]
        elif soon or any((row.start or 0) < now for row in behind):
            self._doubt("some orders are on a line that the tables do not name, so they are planned afresh")

    def _goes_on(self, line: str, row: PlanRow) -> None:
        progress, marked = self.progress, Status.STARTED
        for rival in progress.running_on(line):
            if self._statuses[row.job] is not marked or self._statuses[rival] is marked:
                return
            del progress.running[rival]
        on_time = (row.start or 0) <= progress.now < (row.end or 0)
        progress.running[row.job] = line, (row.start or 0) if on_time else progress.now
        progress.next_up.pop(line, None)
        if not on_time:
            cause = f"order {row.job} is marked as started, though the plan has it at another time"
            self._doubt(f"{cause}. It goes on first, and is given its whole duration from now")

    def _started_unplanned(self, operation: Operation) -> None:
        line, *others = operation.work
        if not others and not (rivals := self.progress.running_on(line)):
            self.progress.running[operation.id] = line, self.progress.now
            self._account.remarks.append(
                f"order {operation.id} has started, so it goes on first, for its whole duration"
            )
        else:
            cause = "its line is not given" if others else f"so has {rivals[0]} on its line"
            self._doubt(f"order {operation.id} has started, but {cause}. It is planned like any other")

    def _leave_out(self) -> None:
        progress, statuses = self.progress, self._statuses
        gone = {*progress.done, *(row.job for row in self._ran)}
        for status in (*OVER, None):
            if ids := [name for name, own in statuses.items() if own is status and (status or name in gone)]:
                words = status.value if status else "done by the previous plan"
                progress.left_out.append(f"{len(ids):,} order(s) are {words} and left out: {listed(ids)}")
                gone.update(ids)
        progress.open = [each for each in self._model.operations if each.id not in gone]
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
