"""How far the previous plan has got by now: which orders are done, which are running, which are frozen."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ....core.errors import InputError
from ....files.grids import key_of
from ..orders.status import Status
from .rows import PlanRow

_LEFT = (Status.DONE, Status.CANCELLED)


@dataclass
class Progress:
    """Orders are known by their ids and lines by their names. Times are seconds from time 0."""

    now: int
    rows: dict[str, PlanRow] = field(default_factory=dict)
    """The previous plan's rows of the orders that are still open."""
    done: list[str] = field(default_factory=list)
    finished: list[PlanRow] = field(default_factory=list)
    """The rows of those that have run, and of those that had before that plan was made."""
    last: dict[str, PlanRow] = field(default_factory=dict)
    """Each line's last order that is done."""
    running: dict[str, tuple[str, int]] = field(default_factory=dict)
    """Each line's order that goes on, and its start."""
    frozen: dict[str, list[str]] = field(default_factory=dict)
    next_up: dict[str, str] = field(default_factory=dict)
    """The order to come on each line that stands idle by the plan. Its changeover may have begun."""
    warnings: list[str] = field(default_factory=list)

    def moved_by(self, seconds: int) -> None:
        """Add to every time, because time 0 has moved back."""
        self.now += seconds
        self.running = {line: (order, start + seconds) for line, (order, start) in self.running.items()}
        for order, row in self.rows.items():
            self.rows[order] = row._replace(start=(row.start or 0) + seconds, end=(row.end or 0) + seconds)


def progress_of(
    plan: list[PlanRow],
    origin: str,
    statuses: Mapping[str, Status | None],
    lines: list[str],
    now: int,
    freeze: int,
    earlier: Sequence[PlanRow] = (),
) -> Progress:
    """`statuses` has every order in the file. Where none has a status, the plan is taken as followed.

    The `earlier` orders were done before that plan was made, and stay so unless a status says otherwise.
    """
    progress, known = Progress(now), {key_of(line): line for line in lines}
    has_statuses, marks_starts = any(statuses.values()), Status.STARTED in statuses.values()
    by_line: dict[str | None, list[PlanRow]] = {}
    for row in earlier:
        if statuses.get(row.job) in (None, Status.DONE):
            line = known.get(key_of(row.line or ""), lines[0] if len(lines) == 1 else None)
            progress.finished.append(row := row._replace(line=line))
            progress.last |= {line: row} if line else {}
    for row in plan:
        if row.start is None or row.end is None:
            raise InputError(
                f"{origin}: order {row.job} has no start or no end, so this is no plan to go on from"
            )
        line = known.get(key_of(row.line or ""), lines[0] if len(lines) == 1 else None)
        by_line.setdefault(line, []).append(row._replace(line=line))
    if not any(row.job in statuses for row in plan):
        progress.warnings.append(f"{origin}: none of its orders is in the file, so all of them count as done")
    for line, rows in by_line.items():
        behind: list[PlanRow] = []
        for row in sorted(rows, key=lambda row: row.start or 0):
            status, start, end = statuses.get(row.job), row.start or 0, row.end or 0
            if row.job not in statuses or status in _LEFT or (not has_statuses and end <= now):
                progress.done.append(row.job)
                if line and (status is Status.DONE or (status is None and start < now)):
                    progress.last[line] = row
                    progress.finished.append(row)
                continue
            progress.rows[row.job] = row
            # Where no order is marked as started, "open" does not say that this one has not.
            by_the_plan = start < now < end and not behind and (status is None or not marks_starts)
            if line and (status is Status.STARTED or by_the_plan):
                _goes_on(progress, line, row, status is Status.STARTED, statuses, origin)
            elif line and not behind and start >= now:
                progress.next_up[line] = row.job
            behind.append(row)
            if status is None and end <= now:
                progress.warnings.append(
                    f"{origin}: order {row.job} was to be done by now, but has no status, "
                    "so it is planned again"
                )
        soon = [
            row.job
            for row in behind
            if statuses[row.job] is Status.STARTED or (freeze and (row.start or 0) < now + freeze)
        ]
        if line:
            progress.frozen[line] = [order for order in soon if order != progress.running.get(line, ("",))[0]]
        elif soon or any((row.start or 0) < now for row in behind):
            progress.warnings.append(
                f"{origin}: some orders are on a line that the tables do not name, so they are planned afresh"
            )
    return progress


def _goes_on(
    progress: Progress,
    line: str,
    row: PlanRow,
    is_marked: bool,
    statuses: Mapping[str, Status | None],
    origin: str,
) -> None:
    if line in progress.running and (not is_marked or statuses[progress.running[line][0]] is Status.STARTED):
        return
    on_time = (row.start or 0) <= progress.now < (row.end or 0)
    progress.running[line] = row.job, (row.start or 0) if on_time else progress.now
    progress.next_up.pop(line, None)
    if not on_time:
        cause = f"order {row.job} is marked as started, though the plan has it at another time"
        progress.warnings.append(
            f"{origin}: {cause}. It goes on first, and is given its whole duration from now"
        )
