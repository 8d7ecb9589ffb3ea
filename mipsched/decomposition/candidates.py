"""Finds decompositions worth trying, by setting aside sets of families, and reads GCG's `.dec` files."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, islice

import numpy as np

from ..core.budget import Budget
from ..core.errors import InputError
from .models import LinearModel, Side, is_binary
from .structure import Structure, by_linking, by_master


@dataclass(frozen=True)
class CandidateParams:
    most_sets: int = 300
    """Of one sorting's families. That is every set of eight families, or the pairs of seventeen."""
    most_tried: int = 4
    """Of the candidates that could raise the bound. Each takes its share of the time from the others."""
    most_fallbacks: int = 2
    """Of each lesser sort, where there is no such candidate, and for Benders."""


PARAMS = CandidateParams()


def _sets_of(side: Side, budget: Budget) -> Iterator[tuple[np.ndarray, tuple[str, ...]]]:
    """Yield unions of families, each once. The smallest and the largest come first."""
    seen = set[bytes]()
    for families in side.sortings:
        sizes = sorted(range(len(families)), key=lambda size: min(size, len(families) - size))
        for names in islice(
            (each for size in sizes for each in combinations(families, size)), PARAMS.most_sets
        ):
            mask = np.zeros(len(next(iter(families.values()))), bool)
            for name in names:
                mask |= families[name]
            if (key := np.packbits(mask).tobytes()) not in seen and not (budget.expired and len(seen) > 8):
                seen.add(key)
                yield mask, names


def may_raise_the_bound(structure: Structure) -> bool:
    """Blocks that are LPs, or whose rows look like a network's, give the LP's bound (Geoffrion)."""
    matrix = structure.matrix
    entries = matrix.rows.coefficients[~structure.linking].tocoo()
    block, count = structure.column_block[entries.col], structure.count

    def somewhere(is_so: np.ndarray) -> np.ndarray:
        return np.bincount(block, is_so, count) > 0

    in_many_rows = np.bincount(entries.col, minlength=len(matrix.cost))[entries.col] > 2
    is_difference = (np.bincount(entries.row) <= 2) & (abs(np.bincount(entries.row, entries.data)) <= 1)
    is_unlike = somewhere(abs(entries.data) != 1) | (
        somewhere(in_many_rows) & somewhere(~is_difference[entries.row])
    )
    return bool((somewhere(matrix.integer[entries.col]) & is_unlike).any())


def by_rows(model: LinearModel, budget: Budget) -> list[Structure]:
    """Return candidates for Dantzig-Wolfe and Lagrangian relaxation, the likeliest first."""
    found = [by_linking(model.matrix, *each) for each in _sets_of(model.rows, budget)]
    found = [each for each in found if each.count > 1 or (each.count == 1 and each.linking.any())]
    found.sort(key=lambda each: -each.whiteness)
    strong = {each for each in found if may_raise_the_bound(each)}

    def best(listed: list[Structure], most: int) -> list[Structure]:
        """More linking rows for no more blocks only weaken the bound."""
        kept = (
            each
            for each in listed
            if not any(
                o is not each and o.count >= each.count and (each.linking >= o.linking).all() for o in listed
            )
        )
        return list(islice(kept, most))

    if several := [each for each in found if each in strong and each.count > 1]:
        return best(several, PARAMS.most_tried)
    weak, single = [each for each in found if each not in strong], [each for each in found if each in strong]
    return best(weak, PARAMS.most_fallbacks) + single[: PARAMS.most_fallbacks]


def unfit_for_benders(structure: Structure) -> int | None:
    """Return a master's column that is not binary, yet stands in a row of an integer subproblem."""
    matrix = structure.matrix
    rows = np.isin(structure.row_block, structure.column_block[matrix.integer]) & ~structure.linking
    columns = matrix.rows.coefficients[rows].indices
    unfit = columns[(structure.column_block[columns] < 0) & ~is_binary(matrix)[columns]]
    return int(unfit[0]) if unfit.size else None


def by_variables(model: LinearModel, budget: Budget, is_asked_for: bool) -> list[Structure]:
    """Return candidates for Benders: the integer variables as the master, then those with more subproblems.

    Integer subproblems give weak cuts, so unless Benders `is_asked_for`, they must be most of the model.
    """
    matrix, found = model.matrix, []
    if matrix.integer.any() and not matrix.integer.all():
        names = [name for name, mask in model.columns.sortings[0].items() if matrix.integer[mask].any()]
        is_exact = (model.columns.chosen(names)[0] == matrix.integer).all()
        found.append(by_master(matrix, matrix.integer, names if is_exact else ["integer variables"]))
    least = max(found[0].count + 1 if found else 0, 1 if is_asked_for else 2)
    others = []
    for master, families in _sets_of(model.columns, budget):
        structure = by_master(matrix, master, families)
        is_weak = matrix.integer[~master].any() and 2 * master.sum() > len(master) and not is_asked_for
        if master.any() and structure.count >= least and not is_weak and unfit_for_benders(structure) is None:
            others.append(structure)
    found += sorted(others, key=lambda each: -each.whiteness)
    return [each for each in found if each.count][: PARAMS.most_fallbacks]


def from_dec(model: LinearModel, text: str, origin: str) -> tuple[Structure, list[str]]:
    """Return the blocks that a `.dec` file names, and notes. Rows that it does not name are the master's."""
    row_of = {name: row for row, name in enumerate(model.rows.names())}
    block, named = np.full(len(row_of), -1), set[str]()
    settings, section, blocks, missing = dict[str, int](), "", dict[int, int](), 0
    numbered = ("PRESOLVED", "NBLOCKS", "CONSDEFAULTMASTER", "BLOCK", "BLOCKCONSS", "BLOCKVARS")
    words = (
        (f"{origin}: line {number}", word)
        for number, line in enumerate(text.splitlines(), 1)
        for word in line.partition("\\")[0].split()
    )
    for place, word in words:
        if word.upper() in numbered and word not in row_of:
            section, value = word.upper(), next(words, ("", ""))[1]
            if not (value.isascii() and value.isdigit() and len(value) < 10):
                raise InputError(f"{place}: {word} must be followed by a whole number")
            settings[section] = int(value)
        elif word.upper() in ("MASTERCONSS", "MASTERVARS", "LINKINGVARS") and word not in row_of:
            section = word.upper()
        elif section not in ("BLOCK", "BLOCKCONSS", "MASTERCONSS"):
            if not section.endswith("VARS"):
                raise InputError(f"{place}: expected BLOCK or MASTERCONSS, found {word[:40]!r}")
        elif word in named:
            raise InputError(f"{place}: the row {word} is named twice")
        elif word in row_of:
            named.add(word)
            if section != "MASTERCONSS":
                block[row_of[word]] = blocks.setdefault(settings[section], len(blocks))
        elif settings.get("PRESOLVED"):
            missing += 1
        else:
            raise InputError(f"{place}: the model has no row {word[:80]!r}")
    if not blocks:
        raise InputError(f"{origin}: it puts no row of the model into a block")
    if not missing and settings.get("NBLOCKS", len(blocks)) != len(blocks):
        raise InputError(f"{origin}: NBLOCKS is {settings['NBLOCKS']}, but {len(blocks)} blocks have rows")
    names = [name for name, mask in model.rows.sortings[0].items() if (block[mask] < 0).any()]
    structure = by_linking(model.matrix, block < 0, names, block)
    notes = [f"{origin} names {missing} rows of a presolved model, which this one lacks."] * bool(missing)
    if structure.count < len(blocks):
        notes.append(
            f"Blocks of {origin} that share a variable are taken as one, which leaves {structure.count}."
        )
    return structure, notes
