"""Makes durations whole, and says what that adds."""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate

from .account import Account
from .clock import Clock
from .plant import Operation, PlantModel, ProductionLine

FLOAT_NOISE = Fraction(1, 10**4)
"""Seconds. A spreadsheet's 5/3 hours is 1.66666666666667, which must not round up to 101 minutes."""


_NOISE = float(FLOAT_NOISE)
_MUCH_SHARE, _MUCH_SECONDS = 0.02, 600
"""Rounding that adds both this share of the work and this much is more than a planner would put up with."""
_DATES_TRIED = 10


def whole_seconds(seconds: Fraction | int) -> int:
    """Return a length as whole seconds, or else rounded up to a minute."""
    if seconds.denominator == 1:
        return int(seconds)
    nearest = round(near := float(seconds))
    return nearest if nearest and abs(near - nearest) < _NOISE else 60 * math.ceil(near / 60)


def whole_durations(
    operations: Sequence[Operation], lines: Sequence[ProductionLine], model: PlantModel, account: Account
) -> list[dict[str, int]]:
    """Return each operation's seconds on each of its lines, its own setup included.

    Minutes keep a plan readable and its search quick, so seconds are used only where minutes would mislead.
    """
    work = [each.remaining() for each in operations]
    seconds = [{line: whole_seconds(run) + setup for line, (run, setup) in each.items()} for each in work]
    exact = [{line: float(run) + setup for line, (run, setup) in each.items()} for each in work]
    added = [max(a[line] - b[line] for line in a) for a, b in zip(seconds, exact, strict=True)]
    if not (count := sum(each >= _NOISE for each in added)):
        return seconds
    is_much = sum(added) >= max(_MUCH_SECONDS, _MUCH_SHARE * sum(max(each.values()) for each in exact))
    if model.rounding == "second" or (
        model.rounding == "auto" and (is_much or _tips_a_date(operations, seconds, exact, lines, model))
    ):
        account.remarks.append(
            f"{count:,} duration(s) count seconds, since rounding them up to minutes would add up"
        )
        return [{line: max(int(each + _NOISE), each > 0) for line, each in own.items()} for own in exact]
    total = Clock("s").length_text(round(sum(added)))
    account.remarks.append(
        f"{count:,} duration(s) are rounded up to a minute, which adds at most {total} in all"
    )
    return seconds


def _tips_a_date(
    operations: Sequence[Operation],
    rounded: list[dict[str, int]],
    exact: list[dict[str, float]],
    lines: Sequence[ProductionLine],
    model: PlantModel,
) -> bool:
    """Say whether a line's own orders, by due date, meet a date or a shift's end only with exact times."""
    for line in lines:
        own = [k for k, each in enumerate(rounded) if each.keys() == {line.name}]
        own.sort(key=lambda k: due.last if (due := operations[k].due) else math.inf)
        sums = [list(accumulate(each[k][line.name] for k in own)) for each in (exact, rounded)]
        marks = {operations[k].due: (a, b) for k, a, b in zip(own, *sums, strict=True)}
        for due, (least, most) in list(marks.items())[:_DATES_TRIED]:
            if (
                due
                and most - least >= 60
                and least <= line.hours.worked(model.clock, line.available, due.last) + _NOISE < most
            ):
                return True
        day = line.hours.worth("d") if line.hours.shifts else None
        if own and day and sums[1][-1] - sums[0][-1] >= 60 and abs(math.remainder(sums[0][-1], day)) < 1:
            return True
    return False
