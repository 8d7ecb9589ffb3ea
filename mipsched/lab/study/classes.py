"""The class of an instance, by which a report groups it along with its size."""

import re
from collections import Counter

_MOST_GUESSED = 6
"""With more classes than this, the names were no classes, and those of one instance go together."""


def class_from_name(name: str) -> str:
    """Return what stands before a name's first number, with any settings: `loose` for `loose-50-1`."""
    name, bracket, settings = name.partition(" (")
    stem = re.split(r"[\d.#]", name.rpartition("/")[2], maxsplit=1)[0].strip(" _-")
    return f"{stem or 'other'}{bracket}{settings}"


def merged(guesses: list[str]) -> list[str]:
    """Return the guessed classes, with `other` for those that would only clutter a table."""
    counts = Counter(guesses)
    return (
        guesses
        if len(counts) <= _MOST_GUESSED
        else [each if counts[each] > 1 else "other" for each in guesses]
    )
