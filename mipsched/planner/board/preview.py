"""What an export would do, shown before it takes effect."""

from collections.abc import Iterator
from typing import Any

from ..model.edits import Breakdown, ExtraShift
from ..model.plant import OVER, Status
from .edit_list import words_for
from .exports import Proposal, done_too_soon
from .merging import SETTINGS, roles_in
from .misses import misses_of
from .standing import Standing

View = dict[str, Any]


def preview_of(proposal: Proposal) -> View:
    """Return a proposal's own state and, once it can be read, what is new, changed, gone and in conflict."""
    old, new, merge = proposal.old, proposal.outcome, proposal.merge
    files = [file.name for file in proposal.sources.files] if proposal.is_export else []
    view: View = {"files": files, "afresh": proposal.afresh, "is_read": new.is_read, "can_go_on": old.is_read}
    if not (new.is_read and proposal.goes_on):
        return view | {"edits": len(old.scenario.edits)}
    shift = new.clock.read(old.clock.written(0)) if bool(old.clock.start) == bool(new.clock.start) else 0
    ahead = done_too_soon(old.scenario.but(now=new.scenario.now - shift), new)
    return view | {
        **_orders(old, new),
        "tables": list(_tables(proposal)),
        "rivalries": [each._asdict() for each in merge.rivalries] if merge else [],
        "conflicts": list(_conflicts(old, new)),
        "edits": len(new.scenario.edits),
        "now": new.clock.face(new.scenario.now),
        "ahead": ahead,
        "likely_now": old.clock.face(_likely_now(old, new)) if ahead else None,
    }


def _orders(old: Standing, new: Standing) -> View:
    (was, cells), (before, after) = (
        (old.tables.cells, new.tables.cells),
        (old.tables.operations, new.tables.operations),
    )
    done = {name for name, each in after.items() if each.status in OVER}
    model = new.tables.model
    status = model.titles[model.fields["status"]] if "status" in model.fields else None

    def differs(name: str, title: str) -> bool:
        if title == status:  # an order with none is open too
            return (before[name].status or Status.OPEN) is not (after[name].status or Status.OPEN)
        return was[name].get(title) != cells[name].get(title)

    changed = [
        [name, [[title, was[name].get(title, ""), own.get(title, "")] for title in titles]]
        for name, own in cells.items()
        if name in was and name not in done
        if (titles := [t for t in was[name] | own if differs(name, t)])
    ]
    position = new.floor.instance.position if new.floor else {}
    return {
        "new": [name for name in after if name not in before and name not in done],
        "changed": changed,
        "done": [
            name for name in after if name in done and not (name in before and before[name].status in OVER)
        ],
        "gone": [
            name
            for name, each in before.items()
            if name not in after and each.row >= 0 and each.status not in OVER
        ],
        "reopened": [row.job for row in old.scenario.past if row.job in position],
    }


def _tables(proposal: Proposal) -> Iterator[list[str]]:
    old, new = proposal.old.tables, proposal.outcome.tables
    was, brought = roles_in(old.grids, old.sheets), proposal.merge.brought if proposal.merge else {}
    roles = roles_in(new.grids, new.sheets)
    for grid in (grid for grid in new.grids if grid.name not in new.sheets.own):
        role = roles[grid.name]
        olds = [[cells for _, cells in each.rows] for each in old.grids if was[each.name] == role]
        if role in (None, "ignored"):
            how = "not used" if role is None else "ignored"
        elif grid.name not in brought or grid.name in new.sources.typed:
            how = "kept"
        else:
            how = "unchanged" if [cells for _, cells in grid.rows] in olds else "changed" if olds else "new"
        if role != SETTINGS or how == "changed":
            yield [grid.name, how]


def _conflicts(old: Standing, new: Standing) -> Iterator[View]:
    for each in new.scenario.aside[len(old.scenario.aside) :]:
        yield {"text": f"{words_for(old, each.edit)} is set aside.", "cause": each.cause}
    for note in new.scenario.change.notes if new.scenario.change else ():
        yield {"text": note, "cause": ""}
    lines = {None, *(line.name for line in new.tables.model.lines)}
    for edit in new.scenario.edits:
        if isinstance(edit, Breakdown | ExtraShift) and edit.line not in lines:
            yield {
                "text": f"{words_for(new, edit)} has no effect.",
                "cause": f"The tables no longer have {edit.line}.",
            }
    yield from misses_of(new) if new.plan else ()


def _likely_now(old: Standing, new: Standing) -> int:
    """Return the end in the plan that best parts what the export has done from what it has not."""
    operations, best, agreeing = new.tables.operations, (0, old.scenario.now), 0
    for row in sorted(old.scenario.plan.rows if old.scenario.plan else (), key=lambda row: row.end):
        agreeing += 1 if row.job not in operations or operations[row.job].status is Status.DONE else -1
        best = max(best, (agreeing, row.end), key=lambda each: each[0])
    return best[1]
