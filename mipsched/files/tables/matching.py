"""Matches a table of changeovers to the orders, and spreads it into a matrix between jobs."""

from fractions import Fraction
from itertools import chain

import numpy as np

from ...core.errors import InputError, unknown_name
from ...core.records import LARGEST_NUMBER
from .changeovers import MISSING, Amounts, key_of
from .settings import TableSettings

_ANY = "*"
_STARTS = ("", "start", "(start)", "initial", "init", "idle", "none", "-")


def _places(labels: list[str], names: list[str]) -> list[list[int]]:
    """Return where each name stands among a table's labels. Case counts only if it tells names apart."""
    exact = len(set(map(key_of, names))) < len(set(names))
    places: dict[str, list[int]] = {}
    for index, label in enumerate(labels):
        places.setdefault(label if exact else key_of(label), []).append(index)
    return [places.get(name if exact else key_of(name), []) for name in names]


def kind_of(amounts: Amounts, ids: list[str], families: list[str] | None, settings: TableSettings) -> str:
    """Return whether a table's names stand for jobs or for families."""
    if (stated := settings.setups_by or amounts.by) == "family" and families is None:
        raise amounts.grid.error(
            'the changeovers are by family, but the orders have none. Add --column "family=TITLE"'
        )
    if stated or families is None:
        return stated or "job"
    labels = set(map(key_of, amounts.sources + amounts.targets))
    by_job, by_family = (sum(key_of(n) in labels for n in names) / len(ids) for names in (ids, families))
    if by_job == by_family == 1 and list(map(key_of, ids)) != list(map(key_of, families)):
        raise amounts.grid.error(
            "its names fit both the orders' ids and their families. Say which, with --setups-by job or family"
        )
    return "job" if by_job > by_family else "family"


def spread(
    amounts: Amounts, kind: str, of_job: list[str], scale: Fraction, settings: TableSettings
) -> tuple[np.ndarray, int]:
    """Return `scale` times the amounts between jobs, the start's row last, and the pairs left out."""
    if kind == "family" and not set(of_job) <= set(amounts.targets) & set(amounts.sources):
        spelling: dict[str, str] = {}
        of_job = [spelling.setdefault(key_of(name), name) for name in of_job]
    position = {name: index for index, name in enumerate(dict.fromkeys(of_job))}
    names = list(position)
    current = _current(amounts, kind, names, settings.current_family)
    free = np.eye(len(names) + 1, len(names), dtype=bool)  # the pairs that need no entry
    free[-1] = [current is None or name == current for name in names]
    codes = _between(amounts, names, current, free)
    missing = (codes == MISSING) & ~free
    if missing.any() and settings.missing_setups == "refuse":
        i, j = divmod(int(missing.argmax()), len(names))
        raise _gap(amounts, kind, [*names, current or ""][i], names[j], int(missing.sum()))
    if (largest := max(amounts.values, default=0)) * scale > LARGEST_NUMBER:
        raise amounts.grid.error(f"a changeover of {float(largest):g} could overflow 64 bits")
    whole = np.array([*(int(value * scale) for value in amounts.values), 0], np.int64)[codes]
    index = [position[name] for name in of_job]
    return whole[np.ix_([*index, -1], index)], int(missing.sum())


def _current(amounts: Amounts, kind: str, names: list[str], given: str | None) -> str | None:
    if given is None or given in names:
        return given
    if same := [name for name in names if key_of(name) == key_of(given)]:
        return same[0]
    if not {key_of(given), _ANY} & set(map(key_of, amounts.sources)):
        raise InputError("--current-family: " + unknown_name(kind, given, amounts.sources))
    return given


def _between(amounts: Amounts, names: list[str], current: str | None, free: np.ndarray) -> np.ndarray:
    rows, columns = _places(amounts.sources, [*names, current or ""]), _places(amounts.targets, names)
    if current is None:
        taken = set(chain(*rows[:-1]))
        rows[-1] = [
            k for k, label in enumerate(amounts.sources) if key_of(label) in _STARTS and k not in taken
        ]
    codes = _looked_up(amounts, rows, columns)
    any_row, any_column = _places(amounts.sources, [_ANY]), _places(amounts.targets, [_ANY])
    for wild_rows, wild_columns in ((rows, any_column), (any_row, columns), (any_row, any_column)):
        if any(wild_rows) and any(wild_columns):
            np.copyto(codes, _looked_up(amounts, wild_rows, wild_columns), where=(codes == MISSING) & ~free)
    return codes


def _looked_up(amounts: Amounts, rows: list[list[int]], columns: list[list[int]]) -> np.ndarray:
    """Return the codes between names that may each be spelt in several ways."""
    padded = np.pad(amounts.codes, (0, 1), constant_values=MISSING)
    found = np.full((len(rows), len(columns)), MISSING, np.int32)
    for i in range(max(map(len, rows))):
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


def _gap(amounts: Amounts, kind: str, before: str, after: str, count: int) -> InputError:
    labels = list(dict.fromkeys(amounts.sources + amounts.targets))
    strangers = [name for name in (before, after) if key_of(name) not in set(map(key_of, labels))]
    cause = f"there is no changeover from {kind} {before!r} to {after!r}"
    cause += f", nor for {count - 1:,} more pairs." if count > 1 else "."
    if strangers:
        cause += f" The orders have an {unknown_name(kind, strangers[0], labels)}"
    return amounts.grid.error(f"{cause} Add it, add a default from * to *, or give --missing-setups zero")
