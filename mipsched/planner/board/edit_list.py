"""The planner's edits as the page lists them."""

from typing import Any

from ..model.edits import Edit, Mark, Pin, RushOrder, Waiver
from .editing import is_over, key_of
from .standing import Standing


def _order_of(standing: Standing, edit: Edit) -> str | None:
    if isinstance(edit, RushOrder):
        model = standing.tables.model
        return edit.cells.get(model.titles[model.fields["id"]]) or next(iter(edit.cells.values()), None)
    return getattr(edit, "order", None)


def words_for(standing: Standing, edit: Edit) -> str:
    """Return an edit as the subject of a sentence."""
    if isinstance(edit, RushOrder):
        return f"The rush order {_order_of(standing, edit)}"
    if isinstance(edit, Pin | Mark | Waiver):
        return f"Your {'mark' if isinstance(edit, Mark) else edit.kind} on {edit.order}"
    return f"The {edit.kind} of {edit.line or 'all lines'}"


def _entry(standing: Standing, edit: Edit) -> dict[str, Any]:
    entry, clock = (
        edit.model_dump() | {"key": key_of(edit), "order": _order_of(standing, edit)},
        standing.clock,
    )
    for name in ("start", "end"):
        if (written := entry.get(name)) and written.endswith(" s") == (clock.start is None):
            entry[name] = clock.face(clock.read(written))
    return entry


def _note(standing: Standing, edit: Edit, over: bool) -> str | None:
    if isinstance(edit, Pin):
        return standing.why_idle(edit)
    if (line := getattr(edit, "line", None)) and all(
        each.name != line for each in standing.tables.model.lines
    ):
        return f"The tables no longer have {line}."
    return ("It is done." if isinstance(edit, RushOrder) else "It is over.") if over else None


def edits_view(standing: Standing) -> list[dict[str, Any]]:
    """Return each edit. One that is `over` has no more effect, and its `note` says why."""
    entries = []
    for edit in standing.scenario.edits:
        note = _note(standing, edit, is_over(standing, edit))
        entries.append(_entry(standing, edit) | {"over": bool(note), "note": note})
    return entries + [
        _entry(standing, each.edit) | {"over": True, "note": each.cause, "aside": True}
        for each in standing.scenario.aside
    ]
