"""A linear model from Pyomo or from a file, as a matrix to minimise whose rows and columns have families."""

import math
import re
import tempfile
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import highspy
import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn
from scipy import sparse

from ..core.errors import InputError, Refusal, unknown_name
from ..mip import highs
from ..mip.matrix import CompiledModel, Matrix, Rows, Unsupported, families_of
from .subproblems import common_step

Families = dict[str, np.ndarray]
"""A way to sort all rows or all columns: by each family's name, which belong to it."""

_MOST_FAMILIES = 40
"""With more, the names in a file are taken to say nothing beyond their letters."""
_LEAST_COST_BITS = 10
"""Costs that are not whole are scaled up to this size, well clear of the solvers' absolute tolerances."""


@dataclass(frozen=True)
class Side:
    """The rows of a model, or its columns."""

    noun: str
    sortings: list[Families]
    """The first is by name."""
    names: Callable[[], Sequence[str]]
    components: Sequence[Any] = ()
    """Pyomo's, if the model came from there."""

    def chosen(self, given: Any) -> tuple[np.ndarray, list[str]]:
        """Return which belong to these families, names or Pyomo components, and what to call them."""
        if isinstance(given, str):
            given = [each.strip() for each in re.split(r",(?![^\[]*\])", given) if each.strip()]
        families = {name: mask for sorting in reversed(self.sortings) for name, mask in sorting.items()}
        chosen, names = np.zeros(len(next(iter(families.values()), ())), bool), []
        for each in [given] if hasattr(given, "parent_block") else given:
            if isinstance(each, str):
                mask = families[each] if each in families else np.array(self.names()) == each
                if not np.any(mask):
                    raise InputError(unknown_name(self.noun, each, self.sortings[0]))
            elif not (mask := self._within(each)).any():
                raise InputError(
                    f"{getattr(each, 'name', repr(each))} is no active {self.noun} of this model"
                )
            chosen[: len(mask)] |= mask
            names.append(each if isinstance(each, str) else each.name)
        return chosen, names

    def _within(self, wanted: Any) -> np.ndarray:
        def is_within(each: Any) -> bool:
            while each is not None and each is not wanted and each.parent_component() is not wanted:
                each = each.parent_block()
            return each is not None

        return np.array(list(map(is_within, self.components)), bool)


@dataclass(frozen=True)
class LinearModel:
    """The user's objective is `constant + factor * matrix.value(x)`, so a negative `factor` maximises."""

    matrix: Matrix
    rows: Side
    columns: Side
    whole: bool
    """Whether the matrix's optimum is a whole number."""
    factor: float = 1.0
    constant: float = 0.0

    def shown(self, value: float | None) -> float | None:
        """Return a value of the matrix in the user's sense and units, or None if it is not finite."""
        return (
            None
            if value is None or not math.isfinite(value)
            else float(self.constant + self.factor * value + 0)
        )


def _sorted_by(labels: Iterable[str]) -> Families:
    listed = np.array(list(labels), object)
    return {name: listed == name for name in dict.fromkeys(listed)}


def _tidied(matrix: Matrix) -> Matrix:
    lower = np.where(matrix.integer, np.ceil(matrix.lower - 1e-9), matrix.lower)
    upper = np.where(matrix.integer, np.floor(matrix.upper + 1e-9), matrix.upper)
    coefficients = matrix.rows.coefficients.copy()
    coefficients.eliminate_zeros()
    return replace(matrix, lower=lower, upper=upper, rows=replace(matrix.rows, coefficients=coefficients))


def of_compiled(compiled: CompiledModel, matrix: Matrix, factor: float = 1.0) -> LinearModel:
    """Return a model whose optimum is known to be whole. Rows past Pyomo's are the family `cuts`."""
    cuts = ["cuts"] * (len(matrix.rows) - len(compiled.constraints))
    rows, columns = (
        Side(noun, [_sorted_by(families_of(own) + more)], lambda own=own: [each.name for each in own], own)  # type: ignore[misc]
        for noun, own, more in (
            ("constraint", compiled.constraints, cuts),
            ("variable", compiled.variables, []),
        )
    )
    return LinearModel(_tidied(matrix), rows, columns, True, factor)


def _normalised(model: LinearModel, maximises: bool) -> LinearModel:
    matrix, sense = model.matrix, -1 if maximises else 1
    numbers = matrix.cost, matrix.rows.coefficients.data, [matrix.offset]
    if not len(matrix.cost) or not all(np.isfinite(each).all() for each in numbers):
        raise Refusal("the model has no variable, or has a coefficient that is not finite")
    size = abs(matrix.cost).max()
    step = None if matrix.cost[~matrix.integer].any() else common_step(matrix.cost)
    if step and size <= max(1e6 * step, 1e9 * (step >= 1)):
        cost, whole = np.round(matrix.cost / step), True
    else:
        step = 2.0 ** min(math.frexp(size)[1] - _LEAST_COST_BITS, 0)
        cost, whole = matrix.cost / step, False
    minimised = replace(matrix, cost=sense * cost + 0, offset=0.0)
    return replace(model, matrix=minimised, whole=whole, factor=sense * step, constant=matrix.offset)


def from_pyomo(model: Any) -> tuple[LinearModel, CompiledModel]:
    """Return a Pyomo model's linear form, or raise a Refusal that names what is not linear."""
    try:
        compiled = CompiledModel(model, every_variable=True, any_sense=True)
    except MemoryError:
        raise
    except Exception as failure:
        cause = str(failure) if isinstance(failure, Unsupported) else _not_linear(model) or str(failure)
        raise Refusal(f"this is no mixed-integer linear model: {' '.join(cause.split())}") from None
    return _normalised(
        of_compiled(compiled, compiled.matrix), compiled.objective.sense == pyo.maximize
    ), compiled


def _not_linear(model: Any) -> str | None:
    for kind in (pyo.SOSConstraint, pyo.LogicalConstraint):
        for each in model.component_data_objects(kind, active=True):
            return f"{each.name} is a {kind.__name__}"
    for each in model.component_data_objects((pyo.Objective, pyo.Constraint), active=True):
        if not generate_standard_repn(
            each.body if each.ctype is pyo.Constraint else each.expr, compute_values=False
        ).is_linear():
            return f"{each.name} is not linear"
    return None


def from_file(path: Path, content: bytes) -> LinearModel:
    """Read an LP or MPS file's content with HiGHS."""
    reader, said = highs.configured({"output_flag": True, "log_to_console": False}), list[str]()
    reader.cbLogging.subscribe(lambda event: said.append(event.message))
    with tempfile.TemporaryDirectory() as folder:
        # HiGHS goes by the name's ending, in lower case, and cannot open every name.
        (copy := Path(folder, "model" + path.suffix.lower())).write_bytes(content)
        status = reader.readModel(str(copy))
    lp = reader.getLp()
    if status == highspy.HighsStatus.kError or not lp.num_col_:
        causes = [" ".join(each.split()[1:]) for each in said if each.startswith(("ERROR", "WARNING"))]
        cause = causes[0].replace(str(copy), path.name) if causes else "it has no variable"
        raise InputError(
            f"{path}: HiGHS cannot read this as a linear {path.suffix[1:].upper()} file: {cause}"
        )
    row_names, column_names = list(lp.row_names_), list(lp.col_names_)
    kinds = np.array([int(each) for each in lp.integrality_] or [0] * lp.num_col_)
    if reader.getHessianNumNz():
        raise Refusal(f"{path}: this is no mixed-integer linear model: its objective is quadratic")
    if (kinds > 1).any():
        raise Refusal(
            f"{path}: {column_names[int(np.argmax(kinds > 1))]} is semi-continuous. Write it with a binary"
        )
    stored = lp.a_matrix_
    entries = sparse.csc_array(
        (stored.value_, stored.index_, stored.start_), (lp.num_row_, lp.num_col_), float
    )
    rows = Rows(entries.tocsr(), np.array(lp.row_lower_, float), np.array(lp.row_upper_, float))
    bounds = np.array(lp.col_lower_), np.array(lp.col_upper_)
    matrix = _tidied(Matrix(np.array(lp.col_cost_), lp.offset_, *bounds, kinds == 1, rows))
    row_names += [f"row{k}" for k in range(len(row_names), lp.num_row_)]
    lengths = [f"rows of {length} terms" for length in np.diff(matrix.rows.coefficients.indptr)]
    domains = np.where(matrix.integer, np.where(is_binary(matrix), "binary", "integer"), "continuous")
    model = LinearModel(
        matrix,
        Side(
            "constraint",
            [_sorted_by(each) for each in (_stems(row_names), _kinds(matrix), lengths)],
            lambda: row_names,
        ),
        Side(
            "variable", [_sorted_by(_stems(column_names)), _sorted_by(domains.tolist())], lambda: column_names
        ),
        False,
    )
    return _normalised(model, lp.sense_ == highspy.ObjSense.kMaximize)


def is_binary(matrix: Matrix) -> np.ndarray:
    """Return which columns are 0 or 1."""
    return matrix.integer & (matrix.lower >= 0) & (matrix.upper <= 1)


def _stems(names: Sequence[str]) -> list[str]:
    """Return each name without its indices, and without the marks that Pyomo's writers add."""

    def stem(name: str) -> str:
        name = re.sub(r"^[cr]_[elu]_(.+)_$", r"\1", name)
        head, *indices = re.split(r"[(\[{<#$;]|[_.-]+(?=\d)", name, maxsplit=1)
        return (head if indices else head.rstrip("0123456789")).rstrip("_.") or "unnamed"

    stems = list(map(stem, names))
    if len(set(stems)) > _MOST_FAMILIES:
        stems = [re.split(r"[\W\d_]", each)[0] or "unnamed" for each in stems]
    return stems if len(set(stems)) <= _MOST_FAMILIES else ["all"] * len(stems)


def _kinds(matrix: Matrix) -> list[str]:
    """Return each row's class, much as MIPLIB names them."""
    rows, entries = matrix.rows, matrix.rows.coefficients.tocoo()

    def only(is_so: np.ndarray) -> np.ndarray:
        return np.bincount(entries.row, ~is_so, len(rows)) == 0

    terms, is_equation = np.diff(rows.coefficients.indptr), rows.lower == rows.upper
    is_sum, is_whole = only(entries.data == 1) | only(entries.data == -1), only(matrix.integer[entries.col])
    is_choice = (
        is_sum & only(is_binary(matrix)[entries.col]) & ((abs(rows.lower) == 1) | (abs(rows.upper) == 1))
    )
    classes = {
        "singleton": terms <= 1,
        "set partitioning": is_choice & is_equation,
        "set covering": is_choice & ((rows.lower == 1) | (rows.upper == -1)),
        "set packing": is_choice,
        "variable bound": (terms == 2) & ~is_equation,
        "cardinality": is_sum & is_whole,
        "integer equation": is_whole & is_equation,
        "knapsack": is_whole,
        "equation": is_equation,
        "continuous inequality": only(~matrix.integer[entries.col]),
    }
    return np.select(list(classes.values()), list(classes), "mixed inequality").tolist()
