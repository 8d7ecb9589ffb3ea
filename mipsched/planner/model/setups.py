"""Combines the tables of changeovers, by attribute and by line, into each line's setups between families."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ...core.errors import unknown_name
from ...core.records import shown
from ...files.doubts import Doubt, Question
from ...files.grids import Cell, key_of, text_of
from ...lines import FORBIDDEN
from .account import Account
from .changeovers import (
    ABSENT,
    ANY,
    DIRECTIONS,
    MIRROR,
    STARTS,
    Amounts,
    free_pairs,
    gap_error,
    labels_of,
    spellings_merged,
    spread,
)
from .wording import listed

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


class Attribute(NamedTuple):
    """A column of the orders, and the tables of changeovers between its values."""

    column: int
    kind: str
    """What messages call one of its values."""
    known: frozenset[str]
    """The `key_of` each value that any order has, done ones included."""
    tables: Sequence[Amounts]

    def holds_on(self, line: str) -> bool:
        return any(not amounts.lines or line in amounts.lines for amounts in self.tables)


@dataclass(frozen=True)
class ChangeoverRules:
    """The other fields are the planner's settings."""

    attributes: Sequence[Attribute]
    lines: Sequence[str]
    missing: str = "refuse"
    combine: str = "sum"
    current: str | None = None

    def costs(self) -> Iterator[Fraction]:
        tables = (amounts for each in self.attributes for amounts in each.tables if amounts.what == "cost")
        return (value for amounts in tables for value in amounts.values)

    def among(
        self,
        orders: Sequence[Sequence[Cell]],
        currents: Sequence[Current],
        eligible: np.ndarray,
        has_setups: np.ndarray,
        scales: Mapping[str, Fraction],
        account: Account,
    ) -> Setups:
        """Return the setups among orders with these cells. `eligible` says which lines can run each."""
        values = [
            spellings_merged([text_of(cells[each.column]) for cells in orders], each.tables)
            if each.kind != "job"
            else [text_of(cells[each.column]) for cells in orders]
            for each in self.attributes
        ]
        keys = list(zip(*values, strict=True)) if values else [()] * len(orders)
        index = {key: k for k, key in enumerate(dict.fromkeys(keys))}
        family, count = np.array([index[key] for key in keys]), len(index)
        parts: dict[str, list[_Part]] = {"time": [], "cost": []}
        befores = []
        for a, attribute in enumerate(self.attributes):
            names = {name: k for k, name in enumerate(dict.fromkeys(values[a]))}
            holds = np.array([attribute.holds_on(line) for line in self.lines])
            # A stage with no rows has no changeovers. A line that shares orders with one that has rows
            # lacks them.
            holds = (holds | (eligible & eligible[holds].any(axis=0)).any(axis=1)) & has_setups
            befores.append(
                [
                    self._current(each, attribute, list(names), account) if its else None
                    for each, its in zip(currents, holds, strict=True)
                ]
            )
            place, used = (
                np.array([names[key[a]] for key in index]),
                np.zeros((len(eligible), len(names)), bool),
            )
            for m, runs in enumerate(eligible):
                used[m, place[family[runs]]] = holds[m]
            for what, own in parts.items():
                if by_line := self._by_line(
                    what, attribute, list(names), befores[a], used, scales[what], account
                ):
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
        lines, shared, matrices = range(len(self.lines)), {}, []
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
        combine = np.max if self.combine == "longest" else np.sum
        return np.where(np.min(parts, axis=0) == FORBIDDEN, FORBIDDEN, combine(parts, axis=0))

    def _current(
        self, current: Current, attribute: Attribute, names: list[str], account: Account
    ) -> str | None:
        """Return the name, among this column's, of what a line is set up for."""
        tables = attribute.tables
        sources = {key_of(label) for amounts in tables for label in amounts.sources}
        known = sources | set(map(key_of, names))
        if current is None:
            return None
        if not isinstance(current, str):
            name = current.get(attribute.column, "")
        elif key_of(current) in known or len(self.attributes) == 1:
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
            cause = unknown_name(attribute.kind, name, tables[0].sources)
            if current == self.current:
                raise Question(cause, setting="current_family")
            raise tables[0].grid.error(f"a line is set up for an {cause}")
        last = f"{shown(name)}, which a line ran last" if name else f"a line's present {attribute.kind}"
        account.doubts.append(
            tables[0].grid.doubt(f"there is no changeover from {last}, so its first order has none")
        )
        return None

    def _by_line(
        self,
        what: str,
        attribute: Attribute,
        names: list[str],
        currents: list[str | None],
        used: np.ndarray,
        scale: Fraction,
        account: Account,
    ) -> list[np.ndarray]:
        """Return each line's amounts for one attribute, laid out as `free_pairs`. Its own rows win."""
        tables = [amounts for amounts in attribute.tables if amounts.what == what]
        if not tables:
            return []
        spreads = [spread(each, names, currents, scale, self.missing == "mirror") for each in tables]
        given = {
            amounts.lines[0] if amounts.lines else "": matrix
            for amounts, (matrix, _) in zip(tables, spreads, strict=True)
        }
        common = given[""] if "" in given else np.full(spreads[0][0].shape, ABSENT)
        by_line = [
            np.where(given[line] == ABSENT, common, given[line]) if line in given else common
            for line in self.lines
        ]
        free, missing = free_pairs(names, currents), np.zeros(common.shape, bool)
        for m, matrix in enumerate(by_line):
            rows = np.append(used[m], np.arange(len(by_line)) == m)
            missing |= (matrix == ABSENT) & ~free & rows[:, None] & used[m]
        zeros = self._settle(
            tables[0], attribute.kind, [*names, *(each or "" for each in currents)], common, missing, account
        )
        if zeros or any(defaulted for _, defaulted in spreads):
            account.doubts += self._doubted_names(attribute, tables, names)
        for amounts in tables:
            where = f" on {amounts.lines[0]}" if amounts.lines else ""
            account.remarks.append(
                f"changeover {what}s by {attribute.kind}{where}, from {amounts.grid.origin}: "
                f"{amounts.how}{zeros}"
            )
        for matrix in by_line:
            matrix[matrix == ABSENT] = 0
        return by_line

    def _settle(
        self,
        amounts: Amounts,
        kind: str,
        befores: list[str],
        common: np.ndarray,
        missing: np.ndarray,
        account: Account,
    ) -> str:
        """Refuse pairs that are left out, unless they are to be free. Return a remark on those."""
        count, size = int(missing.sum()), missing.shape[1]
        if not count:
            return ""
        square = missing[:size]
        is_half = square.sum() * 2 == size * (size - 1) > 2 and (common[:size].T[square] != ABSENT).all()
        if self.missing != "zero":
            i, j = divmod(int(missing.argmax()), size)
            raise gap_error(amounts, kind, (befores[i], befores[j]), count, bool(is_half))
        if is_half:
            cause = "it gives each changeover one way only, and the way back counts as 0"
            account.doubts.append(amounts.grid.doubt(cause, None, MIRROR))
        return f"; {count:,} pair(s) left out count as 0"

    def _doubted_names(
        self, attribute: Attribute, tables: list[Amounts], names: list[str]
    ) -> Iterator[Doubt]:
        """A name that no order has is harmless, unless it is a slip for one whose pairs got a default."""
        known = {*attribute.known, ANY, *STARTS, *DIRECTIONS, key_of(self.current or "")}
        for amounts in tables:
            given = list(dict.fromkeys(amounts.sources + amounts.targets))
            strangers = [label for label in given if key_of(label) not in known]
            slips = [
                f"{shown(label)} for {shown(name)}"
                for label in strangers[:500]
                if (name := _slip_for(label, names))
            ]
            if slips:
                cause = (
                    f"no order has that {attribute.kind}. If it says {listed(slips, 3)}, those changeovers "
                    "have taken the default"
                )
                yield amounts.grid.doubt(cause)
            elif len(strangers) > 2 and not labels_of(amounts) & attribute.known:
                yield amounts.grid.doubt(
                    f"none of its names, such as {shown(strangers[0])}, is an order's {attribute.kind}"
                )


def _between(matrix: np.ndarray, at: np.ndarray) -> np.ndarray:
    is_plain = len(at) == matrix.shape[1] and (at == np.arange(len(at))).all()
    return matrix[: len(at)] if is_plain else matrix[np.ix_(at, at)]


def _slip_for(label: str, names: list[str]) -> str | None:
    digits = re.findall(r"[0-9]+", label)
    alike = {key_of(name): name for name in names[:500] if re.findall(r"[0-9]+", name) == digits}
    swapped = [key for key in alike if sorted(key) == sorted(key_of(label))]
    return next((alike[key] for key in swapped or get_close_matches(key_of(label), alike, 1, 0.74)), None)
