"""Combines the tables of changeovers, by attribute and by line, into each line's setups between families."""

import re
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ....core.errors import InputError, unknown_name
from ....core.records import shown
from ....files.grids import key_of
from ....lines import FORBIDDEN
from ..settings import TableSettings
from ..tables.columns import Column, Table
from .matching import (
    ABSENT,
    ANY,
    STARTS,
    candidates,
    column_for,
    free_pairs,
    gap_error,
    labels_of,
    spellings_merged,
    spread,
)
from .tables import Amounts

Current = str | Mapping[int, str] | None
"""What a line is set up for: as the planner gave it, or its last order's cells by their columns' indices."""


class Setups(NamedTuple):
    """A family is a combination of all the attributes that changeovers go by."""

    names: list[str]
    family: np.ndarray
    """Each order's."""
    times: list[np.ndarray]
    """For each line, a matrix between the families. Lines with the same one share it."""
    costs: list[np.ndarray]
    first_times: np.ndarray
    """By line and family, the setup for a first order."""
    first_costs: np.ndarray
    currents: list[str | None]
    """The name of what each line starts from."""


class _Part(NamedTuple):
    """One attribute's amounts for each line, and each family's place in them."""

    by_line: list[np.ndarray]
    place: np.ndarray


class SetupReader:
    """`everyone` is the table of all orders, the done ones included: their names too are known."""

    def __init__(
        self, tables: Sequence[Amounts], everyone: Table, lines: list[str], settings: TableSettings
    ) -> None:
        self._everyone, self._lines, self._settings = everyone, lines, settings
        self.by_column: dict[int, list[Amounts]] = {}
        """The tables, by the index of the orders' column that they go by."""
        self.remarks: list[str] = []
        self.warnings: list[str] = []
        for amounts in tables:
            if not amounts.lines and len(lines) > 1:
                amounts.lines = [line for line in lines if _ends_in(amounts.grid.name, line)][:1]
            own = self.by_column.setdefault(column_for(amounts, everyone, settings).index, [])
            if same := [each for each in own if (each.what, each.lines) == (amounts.what, amounts.lines)]:
                raise amounts.grid.error(
                    f"the changeover {amounts.what}s are already given by {same[0].grid.origin}"
                )
            own.append(amounts)

    def read(
        self, table: Table, currents: Sequence[Current], eligible: np.ndarray, scales: Mapping[str, Fraction]
    ) -> Setups:
        """Return the setups among the orders of `table`. `eligible` says by line and order which can meet."""
        columns = [column for column in table.columns if column.index in self.by_column]
        values = [self._values(column, table) for column in columns]
        keys = list(zip(*values, strict=True)) if values else [()] * len(table.lines)
        index = {key: k for k, key in enumerate(dict.fromkeys(keys))}
        family, count = np.array([index[key] for key in keys]), len(index)
        parts: dict[str, list[_Part]] = {"time": [], "cost": []}
        befores = []
        for a, column in enumerate(columns):
            names = {name: k for k, name in enumerate(dict.fromkeys(values[a]))}
            befores.append([self._current(each, column, list(names)) for each in currents])
            place, used = (
                np.array([names[key[a]] for key in index]),
                np.zeros((len(eligible), len(names)), bool),
            )
            for m, runs in enumerate(eligible):
                used[m, place[family[runs]]] = True
            for what, own in parts.items():
                if by_line := self._by_line(what, column, list(names), befores[a], used, scales[what]):
                    own.append(_Part(by_line, place))
        (times, first_times), (costs, first_costs) = (self._summed(own, count) for own in parts.values())
        for m in (m for m, matrix in enumerate(costs) if matrix.min() == FORBIDDEN):
            times[m], costs[m] = np.where(costs[m] < 0, FORBIDDEN, times[m]), np.maximum(costs[m], 0)
        first_times, first_costs = (
            np.where(first_costs < 0, FORBIDDEN, first_times),
            np.maximum(first_costs, 0),
        )
        starts = [
            " / ".join(filter(None, (each[m] for each in befores))) or None for m in range(len(currents))
        ]
        return Setups(
            [" / ".join(key) for key in index], family, times, costs, first_times, first_costs, starts
        )

    def _summed(self, parts: list[_Part], count: int) -> tuple[list[np.ndarray], np.ndarray]:
        """Return each line's matrix between families over all attributes, and its row for a first order."""
        lines, shared, matrices = range(len(self._lines)), {}, []
        for m in lines:
            if (key := tuple(id(part.by_line[m]) for part in parts)) not in shared:
                shared[key] = self._combined([_between(p.by_line[m], p.place) for p in parts], (count, count))
            matrices.append(shared[key])
        firsts = [
            self._combined([p.by_line[m][m - len(lines), p.place] for p in parts], (count,)) for m in lines
        ]
        return matrices, np.array(firsts)

    def _combined(self, parts: list[np.ndarray], shape: tuple[int, ...]) -> np.ndarray:
        if len(parts) < 2:
            return parts[0] if parts else np.zeros(shape, np.int64)
        combine = np.max if self._settings.combine_setups == "longest" else np.sum
        return np.where(np.min(parts, axis=0) == FORBIDDEN, FORBIDDEN, combine(parts, axis=0))

    def _kind(self, column: Column) -> str:
        fields = self._everyone.fields
        known = {
            fields[name].index: kind for name, kind in (("family", "family"), ("id", "job")) if name in fields
        }
        return known.get(column.index, column.title)

    def _values(self, column: Column, table: Table) -> list[str]:
        column.require_filled()
        column.require_no_errors()
        return (
            column.texts
            if column is table.fields["id"]
            else spellings_merged(column.texts, self.by_column[column.index])
        )

    def _current(self, current: Current, column: Column, names: list[str]) -> str | None:
        """Return the name, among this column's, of what a line is set up for."""
        tables = self.by_column[column.index]
        sources = {key_of(label) for amounts in tables for label in amounts.sources}
        known = sources | set(map(key_of, names))
        if current is None:
            return None
        if not isinstance(current, str):
            name = current.get(column.index, "")
        elif key_of(current) in known or len(self.by_column) == 1:
            name = current
        else:
            name = next((part for part in re.split(r"\s*[/,;]\s*", current) if key_of(part) in known), "")
        if name and (key_of(name) in known or ANY in sources):
            return (
                name
                if name in names
                else next((each for each in names if key_of(each) == key_of(name)), name)
            )
        if isinstance(current, str) and name:
            is_flag = current == self._settings.current_family
            flag = "--current-family" if is_flag else f"{tables[0].grid.origin}, for a line's current family"
            raise InputError(f"{flag}: " + unknown_name(self._kind(column), name, tables[0].sources))
        last = f"{shown(name)}, which a line ran last" if name else f"a line's present {self._kind(column)}"
        warning = f"{tables[0].grid.origin}: there is no changeover from {last}, so its first order has none"
        self.warnings.append(warning)
        return None

    def _by_line(
        self,
        what: str,
        column: Column,
        names: list[str],
        currents: list[str | None],
        used: np.ndarray,
        scale: Fraction,
    ) -> list[np.ndarray]:
        """Return each line's amounts for one attribute, laid out as `free_pairs`. Its own rows win."""
        tables = [amounts for amounts in self.by_column[column.index] if amounts.what == what]
        if not tables:
            return []
        spreads = [
            spread(each, names, currents, scale, self._settings.missing_setups == "mirror") for each in tables
        ]
        given = {
            amounts.lines[0] if amounts.lines else "": matrix
            for amounts, (matrix, _) in zip(tables, spreads, strict=True)
        }
        common = given[""] if "" in given else np.full(spreads[0][0].shape, ABSENT)
        by_line = [
            np.where(given[line] == ABSENT, common, given[line]) if line in given else common
            for line in self._lines
        ]
        free, missing = free_pairs(names, currents), np.zeros(common.shape, bool)
        for m, matrix in enumerate(by_line):
            rows = np.append(used[m], np.arange(len(by_line)) == m)
            missing |= (matrix == ABSENT) & ~free & rows[:, None] & used[m]
        zeros = self._settle(tables[0], column, [*names, *(each or "" for each in currents)], common, missing)
        if zeros or any(defaulted for _, defaulted in spreads):
            self._doubt_names(tables, column)
        for amounts in tables:
            self._doubt_rows(amounts, column)
            where = f" on {amounts.lines[0]}" if amounts.lines else ""
            self.remarks.append(
                f"changeover {what}s by {self._kind(column)}{where}, from {amounts.grid.origin}: "
                f"{amounts.how}{zeros}"
            )
        for matrix in by_line:
            matrix[matrix == ABSENT] = 0
        return by_line

    def _settle(
        self, amounts: Amounts, column: Column, befores: list[str], common: np.ndarray, missing: np.ndarray
    ) -> str:
        """Refuse pairs that are left out, unless they are to be free. Return a remark on those."""
        count, size = int(missing.sum()), missing.shape[1]
        if not count:
            return ""
        square = missing[:size]
        is_half = square.sum() * 2 == size * (size - 1) > 2 and (common[:size].T[square] != ABSENT).all()
        if self._settings.missing_setups != "zero":
            i, j = divmod(int(missing.argmax()), size)
            raise gap_error(amounts, self._kind(column), (befores[i], befores[j]), count, bool(is_half))
        if is_half:
            cause = "it gives each changeover one way only, and the way back counts as 0"
            self.warnings.append(
                f"{amounts.grid.origin}: {cause}. If both take as long, give --missing-setups mirror"
            )
        return f"; {count:,} pair(s) left out count as 0"

    def _strangers(self, amounts: Amounts, column: Column) -> list[str]:
        whole = next(each for each in self._everyone.columns if each.index == column.index)
        known = {*map(key_of, whole.texts), ANY, *STARTS, key_of(self._settings.current_family or "")}
        return [
            label for label in dict.fromkeys(amounts.sources + amounts.targets) if key_of(label) not in known
        ]

    def _doubt_names(self, tables: list[Amounts], column: Column) -> None:
        """A name that no order has is harmless, unless the pair that it was meant for got a default."""
        labels = set().union(*map(labels_of, tables))
        unlisted = [shown(name) for name in dict.fromkeys(column.texts) if key_of(name) not in labels]
        for amounts in tables:
            if strangers := [shown(name) for name in self._strangers(amounts, column)]:
                cause = f"no order has the {self._kind(column)} {', '.join(strangers[:5])}"
                cause += f", and {', '.join(unlisted[:5])} has no entry" if unlisted else ""
                warning = (
                    f"{amounts.grid.origin}: {cause}. If that is a typo, "
                    "its changeovers have taken the default"
                )
                self.warnings.append(warning)

    def _doubt_rows(self, amounts: Amounts, column: Column) -> None:
        strangers = set(map(key_of, self._strangers(amounts, column)))
        for other in candidates(self._everyone) if strangers else ():
            if other.index != column.index and len(strangers & set(map(key_of, other.texts))) > 1:
                cause = f"its entries for values of {shown(other.title)} are not used"
                warning = (
                    f"{amounts.grid.origin}: {cause}. Add a column Attribute that says what each row goes by"
                )
                self.warnings.append(warning)


def _between(matrix: np.ndarray, at: np.ndarray) -> np.ndarray:
    is_plain = len(at) == matrix.shape[1] and (at == np.arange(len(at))).all()
    return matrix[: len(at)] if is_plain else matrix[np.ix_(at, at)]


def _ends_in(sheet: str, line: str) -> bool:
    """Say whether a sheet is named for a line, as `Changeovers L1` is."""
    return bool(re.search(rf"\w\W+{re.escape(key_of(line))}\W*$", key_of(sheet)))
