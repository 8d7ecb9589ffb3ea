"""A table of changeovers between its own names, and the amount that it gives each pair of the orders'."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import chain

import numpy as np

from ...core.errors import InputError, unknown_name
from ...core.records import LARGEST_NUMBER
from ...files.doubts import Choice
from ...files.grids import Grid, key_of
from ...lines import FORBIDDEN

MISSING = -1
NOT_ALLOWED = Fraction(-1)
"""The amount of a forbidden changeover."""

ANY = "*"
ABSENT = -2
"""In a matrix of amounts, a pair that the table does not give."""
MIRROR = Choice("missing_setups", "mirror", when="each takes as long as the other way round")
DIRECTIONS = {
    **dict.fromkeys(
        [
            "wider",
            "wide",
            "higher",
            "high",
            "larger",
            "large",
            "bigger",
            "thicker",
            "longer",
            "heavier",
            "hotter",
            "rising",
            "up",
            "increase",
            "increasing",
            "breiter",
            ">",
            "+",
        ],
        1,
    ),
    **dict.fromkeys(
        [
            "narrower",
            "narrow",
            "lower",
            "low",
            "smaller",
            "small",
            "thinner",
            "shorter",
            "lighter",
            "colder",
            "cooler",
            "falling",
            "down",
            "decrease",
            "decreasing",
            "schmaler",
            "<",
        ],
        -1,
    ),
}
"""Names that stand for any value above, or below, the one before."""
STARTS = ("", "start", "(start)", "initial", "init", "idle", "none", "-")


@dataclass
class Amounts:
    """Times in seconds, or costs, between the table's own names: `codes[from, to]` picks from `values`."""

    grid: Grid
    what: str
    sources: list[str]
    targets: list[str]
    codes: np.ndarray
    values: list[Fraction]
    how: str
    by: str | None = None
    """Whether the titles speak of jobs or of families."""
    attribute: str | None = None
    """The title of the orders' column that the names are from, if the table says."""
    lines: list[str] = field(default_factory=list)
    """The lines that it is for, if not for all."""


def labels_of(amounts: Amounts) -> set[str]:
    """Return the `key_of` each name in a table."""
    return set(map(key_of, amounts.sources + amounts.targets))


def spellings_merged(names: list[str], tables: Sequence[Amounts]) -> list[str]:
    """Return the names with one spelling for each, unless the tables tell all spellings apart."""
    if all(set(names) <= set(amounts.targets) & set(amounts.sources) for amounts in tables):
        return names
    spelling: dict[str, str] = {}
    return [spelling.setdefault(key_of(name), name) for name in names]


def _places(labels: list[str], names: list[str]) -> list[list[int]]:
    """Return where each name stands among a table's labels. Case counts only if it tells names apart."""
    exact = len(set(map(key_of, names))) < len(set(names))
    places: dict[str, list[int]] = {}
    for index, label in enumerate(labels):
        places.setdefault(label if exact else key_of(label), []).append(index)
    return [places.get(name if exact else key_of(name), []) for name in names]


def free_pairs(names: list[str], currents: Sequence[str | None]) -> np.ndarray:
    """Return the pairs that need no entry.

    The rows are the `names`, and then what each line is set up for.
    """
    firsts = [[current is None or name == current for name in names] for current in currents]
    return np.vstack([np.eye(len(names), dtype=bool), np.array(firsts, bool)])


def spread(
    amounts: Amounts, names: list[str], currents: Sequence[str | None], scale: Fraction, mirror: bool
) -> tuple[np.ndarray, bool]:
    """Return `scale` times the amounts, laid out as `free_pairs`, and whether a default filled any."""
    if (largest := max(amounts.values, default=0)) * scale > LARGEST_NUMBER:
        raise amounts.grid.error(f"a changeover of {float(largest):g} could overflow 64 bits")
    free, befores = free_pairs(names, currents), [*names, *(current or "" for current in currents)]
    rows, columns = _places(amounts.sources, befores), _places(amounts.targets, names)
    taken = set(chain(*rows[: len(names)]))
    starts = [k for k, label in enumerate(amounts.sources) if key_of(label) in STARTS and k not in taken]
    rows[len(names) :] = [
        starts if current is None else own for current, own in zip(currents, rows[len(names) :], strict=True)
    ]
    codes = _looked_up(amounts, rows, columns)
    if mirror:
        back = _looked_up(amounts, _places(amounts.sources, names), _places(amounts.targets, befores)).T
        np.copyto(codes, back, where=(codes == MISSING) & ~free)
    for mask, code in _by_direction(amounts, befores, names):
        codes[mask & (codes == MISSING) & ~free] = code
    given = np.count_nonzero(codes != MISSING)
    any_row, any_column = _places(amounts.sources, [ANY]), _places(amounts.targets, [ANY])
    for wild_rows, wild_columns in ((rows, any_column), (any_row, columns), (any_row, any_column)):
        if any(wild_rows) and any(wild_columns):
            np.copyto(codes, _looked_up(amounts, wild_rows, wild_columns), where=(codes == MISSING) & ~free)
    whole = [FORBIDDEN if value == NOT_ALLOWED else int(value * scale) for value in amounts.values]
    matrix = np.array([*whole, ABSENT], np.int64)[codes]
    stays = free & np.array([True] * len(names) + [current is not None for current in currents])[:, None]
    matrix[stays & (matrix == FORBIDDEN)] = 0  # an x on the diagonal says that there is no changeover
    return matrix, bool(np.count_nonzero(codes != MISSING) > given)


def _by_direction(amounts: Amounts, befores: list[str], names: list[str]) -> Iterator[tuple[np.ndarray, int]]:
    """Yield the pairs and the code of each row such as `* to wider` or `wide to narrow`."""
    own = set(map(key_of, names))
    for j, target in enumerate(map(key_of, amounts.targets)):
        if target not in DIRECTIONS or target in own:
            continue
        if DIRECTIONS.keys() >= own - {""} or not any(re.search(r"[0-9]", name) for name in names):
            continue
        old, new = (np.array([_size(name) for name in each]) for each in (befores, names))
        that_way = DIRECTIONS[target] * (new - old[:, None]) > 0
        sources = [
            (key_of(label), code) for label, code in zip(amounts.sources, amounts.codes[:, j], strict=True)
        ]
        for source, code in sorted(sources, key=lambda pair: not pair[0][:1].isdigit()):
            is_any = source in (ANY, "", "any") or DIRECTIONS.get(source) == -DIRECTIONS[target]
            if code != MISSING:
                yield (
                    that_way & np.array([is_any or key_of(name) == source for name in befores])[:, None],
                    code,
                )


def _size(name: str) -> float:
    """Return the number in a value such as `1250` or `0,5 mm`. One with none is neither above nor below."""
    found = re.search(r"(?<![\w.,])-?[0-9]+(?:[.,][0-9]+)?(?![.,]?[0-9])|[0-9]+$", name)
    if found and re.fullmatch(r"[1-9][0-9]{0,2},[0-9]{3}", found[0]):
        return float(found[0].replace(",", ""))
    return float(found[0].replace(",", ".")) if found else math.nan


def _looked_up(amounts: Amounts, rows: list[list[int]], columns: list[list[int]]) -> np.ndarray:
    """Return the codes between names that may each be spelt in several ways."""
    padded = np.pad(amounts.codes, (0, 1), constant_values=MISSING)
    found = np.full((len(rows), len(columns)), MISSING, np.int32)
    for i in range(max(map(len, rows), default=0)):
        for j in range(max(map(len, columns))):
            at = [
                [each[k] if k < len(each) else -1 for each in side] for k, side in ((i, rows), (j, columns))
            ]
            codes = padded[np.ix_(*at)]
            if (clash := (found != MISSING) & (codes != MISSING) & (found != codes)).any():
                row, column = divmod(int(clash.argmax()), len(columns))
                pair = f"from {amounts.sources[at[0][row]]} to {amounts.targets[at[1][column]]}"
                raise amounts.grid.error(f"the changeover {pair} is given twice, and differs")
            np.maximum(found, codes, out=found)
    return found


def gap_error(amounts: Amounts, kind: str, pair: tuple[str, str], count: int, is_half: bool) -> InputError:
    """Return the error for `count` pairs that a table leaves out, of which this is the first."""
    labels = list(dict.fromkeys(amounts.sources + amounts.targets))
    strangers = [name for name in pair if key_of(name) not in labels_of(amounts)]
    cause = f"there is no changeover from {kind} {pair[0]!r} to {pair[1]!r}"
    cause += f", nor for {count - 1:,} more pairs." if count > 1 else "."
    if strangers:
        cause += f" The orders have an {unknown_name(kind, strangers[0], labels)}"
    if is_half:
        return amounts.grid.error(cause, None, MIRROR)
    free = Choice("missing_setups", "zero", when="such pairs are free")
    return amounts.grid.error(f"{cause} Add it, or a default from * to *", None, free)
