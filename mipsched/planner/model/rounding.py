"""Makes durations whole, and says what that adds."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache
from typing import Any

from .account import Account
from .plant import Operation

FLOAT_NOISE = Fraction(1, 10**4)
"""Seconds. A spreadsheet's 5/3 hours is 1.66666666666667, which must not round up to 101 minutes."""


def whole_seconds(seconds: Fraction | int) -> int:
    """Return a length as whole seconds, or else rounded up to a minute."""
    if seconds.denominator == 1:
        return int(seconds)
    is_whole = abs(Fraction(seconds) - round(seconds)) < FLOAT_NOISE and round(seconds)
    return round(seconds) if is_whole else 60 * math.ceil(seconds / 60)


def whole_durations(operations: Sequence[Operation], account: Account) -> list[dict[str, int]]:
    """Return each operation's seconds on each of its lines, its own setup included."""
    whole: Callable[[Any], int] = cache(whole_seconds)
    if rounded := sum(
        any(Fraction(whole(run) - run) >= FLOAT_NOISE for run, _ in each.work.values()) for each in operations
    ):
        account.remarks.append(f"{rounded:,} duration(s) from a quantity are rounded up to a minute")
    return [{line: whole(run) + setup for line, (run, setup) in each.work.items()} for each in operations]
