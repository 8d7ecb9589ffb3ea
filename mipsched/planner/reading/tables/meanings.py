"""Which column holds which field: by the planner's word, else by its title, if its values fit."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cached_property
from typing import NamedTuple

from ....core.errors import unknown_name
from ....files.grids import Grid
from ..cells.measures import MEASURES
from ..cells.titles import names_in, parsed_title
from ..vocabulary import CHANGEOVER_TITLES, FURTHER_ORDER_TITLES, ITEM_KEY, ORDER_TITLES, Vocabulary, in_words
from .columns import Column, is_number

_EXACT, _LOOSE, _FURTHER = -2, -1, 10
_TYPO = 0.82
"""How alike a title must be to a known one to be taken for its misspelling."""


class Meaning(NamedTuple):
    """Of two columns that could hold a field, the one of the lower tier does."""

    field: str
    tier: int


def _by_name(vocabulary: Vocabulary, first_tier: int = 0) -> dict[str, Meaning]:
    return {
        parsed_title(title).name: Meaning(name, tier)
        for name, tiers in vocabulary.items()
        for tier, titles in reversed(list(enumerate((name, *tiers), first_tier)))
        for title in titles.split(", ")
    }


_KNOWN = _by_name(FURTHER_ORDER_TITLES) | _by_name(ORDER_TITLES) | _by_name(CHANGEOVER_TITLES)


def is_title(text: str) -> bool:
    """Say whether a text is the title of a field of the orders or the changeovers."""
    return len(text.strip()) > 0 and parsed_title(text).name in _KNOWN


@dataclass(frozen=True)
class Meanings:
    """A table's titles. `chosen` gives fields their titles, or with an empty title no column."""

    vocabulary: Vocabulary
    chosen: Mapping[str, str] = field(default_factory=dict)
    further: Vocabulary = field(default_factory=dict)
    fits: Mapping[str, Callable[[Column], bool]] = field(default_factory=dict)
    """For fields known by `further` titles, whether a column's values will do."""
    minds_typos: bool = True

    @cached_property
    def fields(self) -> list[str]:
        return list(dict.fromkeys((*self.vocabulary, *self.further)))

    @cached_property
    def usual(self) -> dict[str, Meaning]:
        """By name, whatever was chosen."""
        return _by_name(self.further, _FURTHER) | _by_name(self.vocabulary)

    @cached_property
    def _named(self) -> dict[str, Meaning]:
        named = {name: title for name, title in self.chosen.items() if title and name in self.fields}
        loosely = {parsed_title(title).name: Meaning(name, _LOOSE) for name, title in named.items()}
        return loosely | {f"={title.casefold()}": Meaning(name, _EXACT) for name, title in named.items()}

    def of(self, text: str) -> Meaning | None:
        """Return what a title means."""
        title = parsed_title(text)
        named = self._named.get(f"={text.casefold()}") or (
            self._named.get(title.name) if title.name else None
        )
        meaning = named or self.usual.get("rate" if title.per and title.name in MEASURES else title.name)
        if meaning is None or (
            not named and title.name in ("weight", "length") and title.measures_something_else
        ):
            return None
        if meaning.field == "processing_time" and title.pieces and "time_per_piece" in self.fields:
            meaning = meaning._replace(field="time_per_piece")
        elif (
            title.per
            and "rate" in self.fields
            and meaning.field == ("processing_time" if named else "quantity")
        ):
            meaning = meaning._replace(field="rate")
        return meaning if named or meaning.field not in self.chosen else None

    def assigned(self, grid: Grid, line: int, columns: list[Column]) -> dict[str, Column]:
        """Return the column of each field that has one. `line` is the header's, for messages."""
        meant = [(self.of(column.title), column) for column in columns if not column.ignored]
        fields = {}
        for name in self.fields:
            rivals = sorted(
                (meaning.tier, column.index, column)
                for meaning, column in meant
                if meaning and meaning.field == name and self._fits(meaning, column)
            )
            if name == "family" and rivals:  # beside Colour, Product is the item
                best = [each for each in rivals if each[0] == rivals[0][0] >= 0]
                rivals = [
                    each for each in best if each[2].parsed.name not in names_in(ITEM_KEY["item"][0])
                ] or rivals
            if len(rivals) > 1 and rivals[0][0] == rivals[1][0] < _FURTHER and name != "line":
                one, other = rivals[0][2].title, rivals[1][2].title
                cause = f"both {one!r} and {other!r} could hold {in_words(name)}"
                if one == other:
                    raise grid.error(f"{cause}. Rename one", line)
                raise grid.error(cause, line, *(column.read_as(name) for *_, column in rivals[:2]))
            if rivals:
                fields[name] = rivals[0][2]
        for name in self.fields:
            title = self.chosen.get(name)
            if twins := [fields[each] for each in fields if title and self.chosen.get(each) == title]:
                fields[name] = twins[0]
            if (
                title
                and name not in fields
                and not any(m and m.tier < 0 and c.title == title for m, c in meant)
            ):
                raise grid.error(unknown_name("column", title, [each.title for each in columns]), line)
        if self.minds_typos:
            self._refuse_typos(grid, line, [column for meaning, column in meant[:500] if not meaning], fields)
        return fields

    def _fits(self, meaning: Meaning, column: Column) -> bool:
        test = self.fits.get(meaning.field)
        return meaning.tier < _FURTHER or test is None or not column.filled or test(column)

    def _refuse_typos(
        self, grid: Grid, line: int, unknown: list[Column], fields: Mapping[str, Column]
    ) -> None:
        """A misspelt title must not pass for one of the planner's own columns."""
        taken = {*fields, *self.chosen, "line", "attribute", *(("deadline",) if "due" in fields else ())}
        wanted = {
            name: each.field for name, each in self.usual.items() if each.field not in taken and each.tier < 2
        }
        for column in unknown:
            name = column.parsed.name
            if name not in self.usual and (near := misspelt(name, wanted)):
                meant = wanted[near]
                raise grid.error(
                    f"unknown column {column.title!r}. Did you mean {meant!r}?",
                    line,
                    column.read_as(meant, "so"),
                    column.to_ignore("not"),
                )


def holds_times(column: Column) -> bool:
    """Say whether a column's values are dates, or could be times since the start."""
    return column.holds_dates or column.could_be_lengths


def holds_numbers(column: Column) -> bool:
    """Say whether most of a column's values are numbers."""
    return column.mostly(is_number)


def misspelt(name: str, titles: Collection[str]) -> str | None:
    """A slip rarely changes the first letter: `source` is a word of its own, and no `resource`."""
    alike = [title for title in titles if title[:1] == name[:1]]
    return next(iter(get_close_matches(name, alike, n=1, cutoff=_TYPO)), None)
