"""Small pieces of the sentences that planners read."""

from collections.abc import Sequence


def listed(names: Sequence[object], most: int = 8) -> str:
    """Return the first few names, and how many more there are."""
    return ", ".join(map(str, names[:most])) + (
        f" and {len(names) - most:,} more" if len(names) > most else ""
    )


def amount(value: float) -> str:
    """Return a cost with thousands marked, and with no more than two decimals."""
    return f"{value:,.2f}".removesuffix(".00")
