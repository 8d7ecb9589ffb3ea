"""Units of quantity, which must cancel for a quantity and a rate to give a time."""

import re
import unicodedata
from fractions import Fraction
from typing import NamedTuple

from .titles import names_a_time, spelt_out


class Measure(NamedTuple):
    """`size` counts in its dimension's smallest unit."""

    name: str
    dimension: str
    size: Fraction

    def times(self, factor: Fraction | int) -> "Measure":
        return self._replace(size=self.size * factor)

    @property
    def plain(self) -> "Measure":
        """Without its factor."""
        return MEASURES.get(self.name) or self._replace(size=Fraction(1))

    @property
    def text(self) -> str:
        factor = self.size / self.plain.size
        return f"{factor} " * (factor != 1) + self.name


_SIZES = {
    "count": {"pcs pc pce pces piece pieces ea each stk st stuck pz pezzi pezzo pieza piezas ud nos": "1",
              "dozen dz doz": "12", "thousand tsd kpcs": "1000"},
    "mass": {"g gram grams": "1", "kg kgs kilo kilos": "1000", "t to tonne tonnes ton tons mt": "1000000",
             "lb lbs": "453.59237", "oz": "28.349523125"},
    "length": {"mm": "1", "cm": "10", "m lm lfm metre metres meter meters": "1000", "km": "1000000",
               "ft feet": "304.8", "yd yards": "914.4"},
    "area": {"m2 sqm qm": "1", "ft2 sqft": "0.09290304"},
    "volume": {"ml": "1", "l ltr litre litres liter liters": "1000", "hl": "100000", "m3 cbm": "1000000",
               "gal gallons": "3785.411784"},
    "cycles": {"shot shots cycle cycles stroke strokes schuss": "1"},
    **{words.split()[0]: {words: "1"} for words in (
        "boxes box", "cases case cs", "cartons carton ctn", "pallets pallet pal paletten palette",
        "rolls roll", "bags bag",
        "sheets sheet", "bottles bottle", "drums drum", "coils coil", "packs pack", "pairs pair",
        "reels reel",
    )},
}  # fmt: skip
MEASURES = {
    word: Measure(word, dimension, Fraction(size))
    for dimension, sizes in _SIZES.items()
    for words, size in sizes.items()
    for word in words.split()
}
_UNITS = Measure("units", "", Fraction(1))
"""Of whatever the other side counts. It stands only with a factor, as in `1000 units/h`."""
_NO_UNIT = re.compile(
    "per|pro|je|par|por|al?|in|x|of|units?|un?|parts?|items?|qty|quantity|output|uom|base|order|g?meins?|net|"
    "gross|good|total|plan(ned)?|target|actual|standard|avg|average|nominal|rated|ideal|max|est|soll|netto|"
    "brutto|copy|optional|teile?|einheiten|unites|unidades|unita"
)
"""Words in a title's brackets that name no other unit."""
_AMOUNT = r"(?:\b([0-9]{1,7}) ?)?([a-z]+[23]?)\.?"
_PER = r" ?(?:/|\b(?:per|pro|je|par|por|a)\b) ?"


def _words(text: str) -> str:
    return spelt_out(unicodedata.normalize("NFKC", text[:200]).replace("_", " "))


def _measure(found: re.Match[str] | None) -> Measure | None:
    measure = found and (_UNITS if found[1] and found[2] == _UNITS.name else MEASURES.get(found[2]))
    return measure.times(int(found[1] or 1) or 1) if measure and found else None


def measure_named(text: str) -> Measure | None:
    """Return the unit in a cell of units."""
    return _measure(re.fullmatch(_AMOUNT, _words(text)))


def measure_of_quantity(title: str) -> Measure | None:
    """Return the unit of a title such as `Quantity (t)` or `Qty in kg`."""
    found = re.search(rf"{_AMOUNT}[)\]]?$", _words(title))
    return None if found and found[2] == "to" else _measure(found)


def measure_of_pace(title: str, is_rate: bool) -> Measure | None:
    """Return what a rate such as `kg/h` counts, or the unit that a time such as `min/100 kg` is for."""
    if is_rate:
        return _measure(re.search(rf"{_AMOUNT}{_PER}[a-z]", _words(title)))
    found = re.search(rf"{_PER}{_AMOUNT}", _words(title))
    return found and MEASURES.get(found[2])


def in_units_of(wanted: Measure | None, amount: Fraction, given: Measure | None) -> Fraction:
    """Convert an amount. Where one side names no unit, both are taken to have the same."""
    if wanted is given:
        return amount
    wanted, given = wanted or _UNITS, given or _UNITS
    if not wanted.dimension:  # the 1000 of `1000 pcs` is not the other side's
        wanted = given.plain.times(wanted.size)
    if not given.dimension:
        given = wanted.plain.times(given.size)
    if wanted.dimension != given.dimension:
        raise ValueError(f"{given.name} and {wanted.name} do not cancel")
    return amount * given.size / wanted.size


def unknown_unit(title: str) -> str | None:
    """Return a word in a title's brackets that stands where a unit would, and is none that we know."""
    inside = " ".join(re.findall(r"[(\[]([^)\]]*)[)\]]", _words(title)))
    words = re.findall(r"[^\W\d]+[23]?", inside)
    return next((w for w in words if not (w in MEASURES or names_a_time(w) or _NO_UNIT.fullmatch(w))), None)
