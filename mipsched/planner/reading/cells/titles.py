"""What a column's title says: a name, a unit, and whether it counts by the piece."""

import re
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from ....files.grids import folded
from ....files.written_numbers import UNIT_NAMED

SHIFT = "shift"
"""A unit of work whose length only a line's shifts can give."""

_TIME_UNITS = UNIT_NAMED | dict.fromkeys(
    ("shift", "shifts", "schicht", "schichten", "turno", "turnos"), SHIFT
)
_ABOUT_PROGRESS = {"complete", "completed", "done", "progress", "finished", "fertig", "fortschritt"}
_FILLERS = {"in", "per", "en", "pro", "par", "por", "je", "all", "eur", "usd", "gbp", "chf"}
_PER = r"(?:/|\b(?:per|pro|je|par|por|al|a)\b) ?"
_PIECES = (
    "pcs?|pces?|pieces?|units?|parts?|items?|ea|each|stk|st|stuck|piezas?|unidad|unite|ud|u|pezz[oi]|pz|"
    "kg|t|tons?"
)
_PER_PIECE = re.compile(rf"{_PER}([0-9]{{1,7}})? ?(?:{_PIECES})\b\.?")
_TIME_PER_ANYTHING = re.compile(r"\b(?:s|sec|sek|min|h|hrs?|std) ?(/ ?([0-9]{1,7})? ?([a-z]+))")
_WHOLE_ORDERS = {"order", "job", "batch", "lot", "los", "auftrag", "run", "of", "lote", "lotto"}
_OTHER_MEASURES = {
    *("mm", "cm", "km", "ft", "in", "inch", "yd", "metres", "meters", "meter", "m2", "m3", "l", "ml"),
    *("kg", "g", "t", "lb", "lbs", "tons", "tonnes", "pcs", "pc", "stk", "eur", "usd", "gbp", "chf"),
}
_SIZES = {
    "length",
    "width",
    "height",
    "depth",
    "thickness",
    "diameter",
    "lange",
    "breite",
    "longueur",
    "largeur",
}


class Title(NamedTuple):
    """A title taken apart."""

    name: str
    """Only letters and digits, in lower case, without accents and without the unit."""
    unit: str | None
    remark: str
    """What stands in brackets, if that is no unit of time."""
    pieces: Fraction | None = None
    """For how many pieces the time is given, as in `min/pc`."""
    per: str | None = None
    """The unit of time that follows a `per`, as in `pcs/h`."""

    @property
    def measures_something_else(self) -> bool:
        """Whether its unit shows a size, a mass or a count."""
        return self.remark in _OTHER_MEASURES

    @property
    def is_a_size(self) -> bool:
        return self.name in _SIZES


_SHORT_PACE = re.compile(r"\b([bcfglmpstu])p([mhd])\b")
_COUNTED = {"f": "ft", "g": "gal", "l": "l", "m": "m", "p": "pcs", "t": "t"}
"""By the first letter of `fpm` or `tph`. The others may be bottles or bags, sheets or strokes."""
_PERIODS = {"m": "min", "h": "h", "d": "d", "hourly": "h", "daily": "d", "weekly": "week"}
_THOUSANDS = re.compile(
    r"(?:(?<=[(\[])|(?<=in ))(?:(?:x ?)?1[,. ]?000s?|['\u2019]?000s?|k|thousands|tausend|milliers)"
    r"(?= ?[)\]/]|$| per )"
)


def spelt_out(text: str) -> str:
    """Return a title in lower case, with its short forms of units in full: `tph`, `000s`, `min/100`."""
    text = folded(text)
    text = _SHORT_PACE.sub(lambda m: f"{_COUNTED.get(m[1], 'units')}/{_PERIODS[m[2]]}", text)
    text = re.sub(
        r"^(hourly|daily|weekly) (output|rate|production)$", lambda m: f"rate per {_PERIODS[m[1]]}", text
    )
    text = re.sub(r"(?<=[(\[])([0-9]+) ?(?=/ ?[a-z])", r"\1 units", _THOUSANDS.sub("1000 units", text))
    return re.sub(r"(?<=[a-z])( ?/ ?| per )([0-9]+)(?= ?[)\]]|$)", r"/\2 units", text)


@lru_cache(4096)
def parsed_title(text: str) -> Title:
    """Take a title apart. Case, accents, spaces and punctuation do not count."""
    text, pieces = spelt_out(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200])), None
    rate = _TIME_PER_ANYTHING.search(text)
    if per_piece := _PER_PIECE.search(text):
        text, pieces = text.replace(per_piece[0], " "), Fraction(per_piece[1] or 1) or None
    elif rate and rate[3] not in _WHOLE_ORDERS and (rate[3] == "m" or rate[3] not in _TIME_UNITS):
        text, pieces = text.replace(rate[1], " "), Fraction(rate[2] or 1) or None
    per = next(
        (_TIME_UNITS[word] for word in re.findall(rf"{_PER}([a-z]+)", text) if word in _TIME_UNITS), None
    )
    remark = " ".join(re.findall(r"[(\[]([^)\]]*)[)\]]", text)).strip()
    words = re.findall(r"[^\W_]+", re.sub(r"[(\[][^)\]]*[)\]]", " ", text))
    if words and words[0] in _SIZES and "m" in (remark, words[-1]):
        return Title(words[0], None, "metres")
    if "%" in text and len(words) == 1 and words[0] in _ABOUT_PROGRESS:
        return Title("percentcomplete", None, "%")
    units = [_TIME_UNITS[w] for w in re.findall(r"[^\W_]+", remark) if w in _TIME_UNITS and ":" not in remark]
    if words and words[-1] in UNIT_NAMED and (len(words) > 1 or len(words[0]) > 1):
        units.append(UNIT_NAMED[words[-1]])
        words = words[:-1] or words
    elif per == SHIFT and len(words) > 1 and words[-1] in _TIME_UNITS:
        words.pop()
    while len(words) > 1 and words[-1] in (*_FILLERS, *_OTHER_MEASURES):
        if (word := words.pop()) not in _FILLERS:
            remark = remark or word
    return Title("".join(words), per or (units[0] if units else None), "" if units else remark, pieces, per)


@lru_cache(256)
def names_in(titles: str) -> frozenset[str]:
    """Return the names of titles that are listed with commas."""
    return frozenset(parsed_title(title).name for title in titles.split(", "))


def names_a_time(word: str) -> bool:
    """Say whether a word in lower case is a unit of time, or a shift."""
    return word in _TIME_UNITS


def unit_in_caption(text: str) -> str | None:
    """Return the unit of a remark such as `Times in hours`."""
    words = re.findall(r"(?:\b(?:in|en|units?:?|einheit:?) |[(\[])([a-z]+)\b", folded(text[:200]))
    units = {UNIT_NAMED[word] for word in words if word in UNIT_NAMED and word != "m"}
    return units.pop() if len(units) == 1 and not re.search(r"\d", text) else None


def pace_in_caption(text: str) -> str | None:
    """Return the unit of a remark such as `Speeds in pieces per minute`."""
    found = re.findall(r"([a-z]+)(?: ?/ ?| per | pro )([a-z]+)", spelt_out(text[:200]))
    paces = {f"{what}/{_TIME_UNITS[word]}" for what, word in found if word in _TIME_UNITS and word != "m"}
    return paces.pop() if len(paces) == 1 else None


def is_only_a_unit(text: str) -> bool:
    """Say whether a cell is such as stands in a row of units."""
    word = folded(text)
    if re.fullmatch(r"[a-z]+/[a-z]+", word):  # as pcs/h or kg/m, but no name such as Mix/Pack
        return any(part in _TIME_UNITS or part in _OTHER_MEASURES for part in word.split("/"))
    return bool(re.fullmatch(r"[(\[].*[)\]]", word)) or word in UNIT_NAMED or word in _OTHER_MEASURES
