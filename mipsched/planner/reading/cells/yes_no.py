"""Yes and no, in the languages that tables come in."""

from ....core.records import shown
from ....files.grids import Cell, folded, text_of

_YES = {"yes", "y", "true", "1", "x", "ja", "j", "wahr", "oui", "o", "vrai", "si", "s", "verdadero", "vero"}
_NO = {"no", "n", "false", "0", "-", "nein", "falsch", "non", "faux", "falso"}


def yes_or_no(cell: Cell) -> bool:
    """Return a cell's answer, or raise ValueError."""
    if (word := folded(text_of(cell))) not in _YES | _NO:
        raise ValueError(f"expected yes or no, found {shown(cell)}")
    return word in _YES


def is_yes_or_no(cell: Cell) -> bool:
    """Say whether `yes_or_no` can read a cell."""
    return folded(text_of(cell)) in _YES | _NO
