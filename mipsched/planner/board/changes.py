"""What a step has done to the plan."""

from collections.abc import Sequence

from .hints import in_page_words, sentence
from .scenario import Change
from .standing import Standing


def with_change(old: Standing, new: Standing, step: str, notes: Sequence[str] = ()) -> Standing:
    """Return `new` as the outcome of a step from `old`."""
    lapsed = (
        f"The pin of {pin.order} no longer holds. {cause}"
        for pin in (old.pins if old.is_read and new.is_read else ())
        if pin in new.scenario.edits and (cause := new.why_idle(pin))
    )
    notes = list(
        dict.fromkeys((*notes, *lapsed, *(each for each in _upsets(new) if each not in _upsets(old))))
    )
    if not (old.plan and new.plan and old.scenario.plan and new.scenario.plan):
        return new.relabelled(step=step, change=Change(notes=notes) if notes else None)
    shift = new.clock.read(old.clock.written(0)) if bool(old.clock.start) == bool(new.clock.start) else 0
    was, rows = (
        {row.job: row for row in old.scenario.plan.rows},
        sorted(new.scenario.plan.rows, key=lambda row: row.start),
    )
    kept, orders = (
        [row for row in rows if row.job in was],
        set(map(new.plan.floor.order_of, range(len(rows)))),
    )
    before, after, position = old.plan.lateness, new.plan.lateness, new.plan.floor.instance.position
    change = Change(
        cost=new.plan.cost - old.plan.cost,
        late=len(after) - len(before),
        new=[row.job for row in rows if row.job not in was],
        done=[job for job in was if job not in position],
        moved=[
            row.job
            for row in kept
            if (row.line, row.start) != (was[row.job].line, was[row.job].start + shift)
        ],
        other_line=[row.job for row in kept if row.line != was[row.job].line],
        newly_late=[order for order in after if order not in before],
        on_time_again=[order for order in before if order not in after and order in orders],
        notes=notes,
    )
    return new.relabelled(step=step, change=change)


def _upsets(standing: Standing) -> list[str]:
    """Return what the present has given cause to warn of, such as frozen orders that cannot stay."""
    if not (standing.is_read and standing.floor):
        return []
    doubts = standing.floor.book.account.doubts[len(standing.tables.model.account.doubts) :]
    return [sentence(in_page_words(doubt.cause)) for doubt in doubts]


def delayed(before: dict[str, int], after: dict[str, int]) -> dict[str, int]:
    """Return the orders that are later than they were, the worst first, with the seconds that they lose."""
    losses = {order: late - before.get(order, 0) for order, late in after.items()}
    return {
        order: losses[order]
        for order in sorted(losses, key=losses.__getitem__, reverse=True)
        if losses[order] > 0
    }
