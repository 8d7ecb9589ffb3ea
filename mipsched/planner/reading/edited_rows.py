"""The rows of an edited plan as jobs on lines, and the sequence that their places give each line."""

from collections import Counter
from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from ...core.errors import ScheduleFault
from ...files.grids import Grid, finder, text_of
from ...files.written_numbers import UNITS
from ..model.plant import PlanRow
from ..model.wording import listed
from ..planning.floor import Floor


class Entry(NamedTuple):
    job: int
    line: int
    start: int | None
    row: PlanRow


def with_ids_restored(floor: Floor, rows: list[PlanRow]) -> list[PlanRow]:
    """Give back the zeros that a spreadsheet takes from 007 when it opens a CSV file."""
    position = floor.instance.position
    padded: dict[str, list[str]] = {}
    for name in filter(str.isdigit, position):
        padded.setdefault(name.lstrip("0"), []).append(name)
    return [
        row
        if row.job in position or len(padded.get(row.job, ())) != 1
        else row._replace(job=padded[row.job][0])
        for row in rows
    ]


def entries_of(floor: Floor, rows: list[PlanRow]) -> Iterator[Entry]:
    """Yield each row with its job, line and start. Every job must have one row."""
    unplaced, lines = dict(floor.instance.position), finder(floor.lines)
    for row in rows:
        if row.job not in unplaced:
            cause = "runs twice" if row.job in floor.instance.position else "is not in the instance"
            raise ScheduleFault(f"job {row.job} {cause}")
        job = unplaced.pop(row.job)
        possible = np.flatnonzero(floor.runs[:, job]).tolist()
        only_one = possible[0] if len(floor.lines if row.line else possible) == 1 else None
        line = floor.lines.index(name) if (name := lines(row.line or "")) else only_one
        if line is None:
            raise ScheduleFault(
                f"job {row.job}: "
                f"{f'{row.line} is not a line of the instance' if row.line else 'it has no line'}"
            )
        yield Entry(job, line, None if row.start is None else ticks_of(floor, row.start), row)
    if unplaced:
        hint = (
            ". If it was planned again, give the same --previous and --now"
            if any("change" in row.cells for row in rows)
            else ""
        )
        raise ScheduleFault(f"the schedule leaves out job {listed(list(unplaced), 1)}{hint}")


def ticks_of(floor: Floor, seconds: int) -> int:
    """Return a row's time in the instance's ticks."""
    return round(seconds / UNITS[floor.clock.tick])


def fits_its_end(floor: Floor, job: int, start: int, row: PlanRow) -> bool:
    """Say whether a row's start and end are a duration apart, on any line: its own may have been changed."""
    lines = np.flatnonzero(floor.runs[:, job]).tolist()
    return any(floor.end_from(line, job, start) == ticks_of(floor, row.end or 0) for line in lines)


def sequences_of(floor: Floor, entries: list[Entry]) -> list[list[Entry]]:
    """Return each line's rows in their order. One that stands among another line's rows goes by its start."""
    runs = [list(run) for _, run in groupby(entries, key=lambda entry: entry.line)]
    sequences: list[list[Entry]] = [[] for _ in floor.lines]
    strays = [
        run[0] for run in runs if len(run) == 1 and run[0].start is not None and 2 * len(runs) <= len(entries)
    ]
    # A row whose line was changed where two lines meet has not left its place, but now stands at an edge.
    for upper, lower in pairwise(runs):
        if _follows(upper[-1], lower[0]) and len(lower) > 1 and _is_in_the_way(lower[0], lower[1:]):
            strays += [lower[0]] * ((lower[0].start or 0) > (lower[1].start or 0))
        if _follows(upper[-1], lower[0]) and len(upper) > 1 and _is_in_the_way(upper[-1], upper[:-1]):
            strays += [upper[-1]] * ((upper[-1].start or 0) < (upper[-2].start or 0))
    for entry in entries:
        if all(entry is not stray for stray in strays):
            sequences[entry.line].append(entry)
    for stray in strays:
        own = sequences[stray.line]
        own.insert(sum((entry.start or 0) < (stray.start or 0) for entry in own), stray)
    return sequences


def _follows(before: Entry, entry: Entry) -> bool:
    return None not in (before.row.end, entry.row.start) and (before.row.end or 0) <= (entry.row.start or 0)


def _is_in_the_way(entry: Entry, others: list[Entry]) -> bool:
    """Say whether a row's times cannot be those of a plan for its present line: they overlap, or
    leave a gap."""
    touching = (other.row.end in (entry.row.start, entry.row.changeover_start) for other in others)
    return any(not _follows(entry, other) and not _follows(other, entry) for other in others) or not any(
        touching
    )


def as_on_the_lists(
    floor: Floor, sequences: list[list[Entry]], lists: list[list[PlanRow]], grids: list[Grid]
) -> tuple[list[list[Entry]], list[str]]:
    """Take rows that were moved on the lines' lists, unless the sheet Plan has been changed too."""
    entries = {entry.row.job: entry for own in sequences for entry in own}
    moved = [
        (grid, rows)
        for grid, rows in zip((grid for grid in grids if grid.rows[1:]), lists, strict=True)
        if [text_of(row.cells.get("no.")) for row in rows] != [str(k + 1) for k in range(len(rows))]
    ]
    notes, find = [], finder(floor.lines)
    for grid, rows in zip((grid for grid in grids if grid.rows[1:]), lists, strict=True):
        for row in (
            row for row in rows if row.job in entries and row.start is not None and row.end is not None
        ):
            entry = entries[row.job]
            if (
                row.start != entry.row.start
                and row.end == entry.row.end
                and fits_its_end(floor, entry.job, entry.start or 0, entry.row)
            ):
                notes.append(
                    f"The start of {row.job} in the sheet {grid.name!r} is not used. Type it in the "
                    "sheet Plan."
                )
    if not moved:
        return sequences, notes
    changed = list(sequences)
    for grid, rows in moved:
        known = [entries[row.job] for row in rows if row.job in entries]
        name = find(grid.name) or find(grid.name.removeprefix("Line "))
        if (
            line := [floor.lines.index(name)]
            if name
            else [line for line, _ in Counter(e.line for e in known).most_common(1)]
        ):
            taken = {entry.job for entry in known}
            changed = [[entry for entry in own if entry.job not in taken] for own in changed]
            changed[line[0]] = [entry._replace(line=line[0]) for entry in known] + changed[line[0]]
    names = listed([repr(grid.name) for grid, _ in moved])
    is_in_order = all((a.start or 0) <= (b.start or 0) for own in sequences for a, b in pairwise(own))
    if changed == sequences:
        return sequences, notes
    if not is_in_order or sum(map(len, changed)) != len(entries):
        return sequences, [
            *notes,
            f"The rows that were moved in {names} are not used, as they do not agree with the sheet Plan.",
        ]
    return changed, [*notes, f"The rows follow their order in {names}."]
