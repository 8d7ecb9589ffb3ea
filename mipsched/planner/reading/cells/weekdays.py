"""Days of the week as a table of shifts gives them, in English, German, French, Spanish or Italian."""

import re

from ....core.records import shown
from ....files.grids import Cell, folded, text_of

_LANGUAGES = [
    names.split()
    for names in (
        "monday tuesday wednesday thursday friday saturday sunday",
        "montag dienstag mittwoch donnerstag freitag samstag sonntag",
        "lundi mardi mercredi jeudi vendredi samedi dimanche",
        "lunes martes miercoles jueves viernes sabado domingo",
        "lunedi martedi mercoledi giovedi venerdi sabato domenica",
    )
]
_GROUPS = {
    "1-7": "daily|every ?day|all( days)?|\\*|taglich|tous les jours|todos los dias|diario|tutti i giorni|"
    "ogni giorno",
    "1-5": "weekdays?|work(ing )?days?|wochentags|en semaine|laborables|entre semana|feriali",
    "6-7": "week-?ends?|wochenende|fin de semana|fine settimana",
}
_THROUGH = r" ?[-\u2013\u2014] ?| (?:to|through|thru|bis|au|a|al) "
_AND = r" ?[,;/+&] ?| (?:and|und|et|y|e) | "


class DayReader:
    """Takes the language from all the cells, since `Do` is Thursday in German and Sunday in Spanish."""

    def __init__(self, cells: list[Cell]) -> None:
        words = {word for cell in cells for stretch in _stretches(cell) for word in stretch}
        self._languages = [each for each in _LANGUAGES if all(_day(word, each) is not None for word in words)]

    def read(self, cell: Cell) -> list[int]:
        """Return the days in a cell, with 0 for Monday. Numbers count from 1 for Monday."""
        readings = {_days(_stretches(cell), language) for language in self._languages or _LANGUAGES} - {()}
        if len(readings) != 1:
            cause = (
                "could mean several days. Write it out"
                if readings
                else "names no days. Write them as Mon-Fri"
            )
            raise ValueError(f"{shown(cell)} {cause}")
        return list(readings.pop())


def weekday_named(title: str) -> int | None:
    """Return a day that a title may stand for, in any of the languages."""
    word = folded(title).rstrip(".")
    days = (_day(word, language) for language in _LANGUAGES if len(word) > 1)
    return next((day for day in days if day is not None), None)


def names_days(cell: Cell) -> bool:
    """Say whether a cell surely holds days of the week."""
    is_worded = isinstance(cell, str) and len(cell) > 2 and cell[0].isalpha() and folded(cell) != "all"
    return is_worded and any(_days(_stretches(cell), language) for language in _LANGUAGES)


def _stretches(cell: Cell) -> list[list[str]]:
    text = folded(text_of(cell)).replace(".", "")
    text = next((days for days, words in _GROUPS.items() if re.fullmatch(words, text)), text)
    text = re.sub(_THROUGH, "-", re.sub(r"^(from|von|du|de|dal|da) ", "", text))
    return [part.split("-") for part in re.split(_AND, text) if part]


def _day(word: str, language: list[str]) -> int | None:
    if word in list("1234567"):
        return int(word) - 1
    stems = (word, word.removesuffix("s")) if len(word) > 3 else (word,)
    days = [k for k, name in enumerate(language) if word and name.startswith(stems)]
    return days[0] if len(days) == 1 else None


def _days(stretches: list[list[str]], language: list[str]) -> tuple[int, ...]:
    days = set[int]()
    for words in stretches:
        first, last = _day(words[0], language), _day(words[-1], language)
        if first is None or last is None or len(words) > 2:
            return ()
        days.update((first + k) % 7 for k in range((last - first) % 7 + 1))
    return tuple(sorted(days))
