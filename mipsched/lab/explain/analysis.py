"""Solves the LPs behind an explanation, the most telling first, so that a short limit still says much."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from ...catalog import MethodLike, find_formulation, find_method, method_label, tuning_of
from ...core.budget import Budget
from ...core.errors import Refusal, ScheduleFault
from ...core.hooks import HookClock
from ...core.method import options_for
from ...core.problem import Instance
from ...core.registry import problem_of
from ...core.result import Result
from ...core.run import Run
from ...core.schedule import Schedule
from ...core.supervisor import OutOfTime, supervise
from ...decomposition.columns import ColumnGeneration
from ...decomposition.sessions import PricedSession, open_session
from ...mip import highs, trust
from ...mip.formulation import Formulation, blamed_on
from ...mip.matrix import Matrix, Rows, families_of
from ...mip.relaxation import solve_relaxation
from ...mip.scaling import Scaling
from ...mip.session import tolerance
from ...mip_methods import reduced, run_formulation
from ...solving import WARM_START_SECONDS, solve_within
from ..showing import amount
from . import structure
from .explanation import Explanation
from .facts import Family
from .suggestions import suggestions

_TIGHT = 1e-6
"""A value is whole, and a row has no slack, within this: ten times HiGHS's tolerance."""


class _Optimum(NamedTuple):
    value: float
    x: np.ndarray
    duals: np.ndarray


def explain(
    instance: Instance,
    method: MethodLike,
    *,
    time_limit: float = 60,
    best: Result | None = None,
    seed: int = 0,
    options: Mapping[str, Any] | None = None,
) -> Explanation:
    """Take a formulation's LP bound apart.

    `best` is the result to compare with, by default a short `auto`'s.
    """
    return explain_within(Budget.from_limit(time_limit), instance, method, best, seed, options)


def explain_within(
    budget: Budget,
    instance: Instance,
    method: MethodLike,
    best: Result | None,
    seed: int,
    options: Mapping[str, Any] | None,
) -> Explanation:
    """As `explain`, in a budget that has begun."""
    problem, name = problem_of(instance), method_label(method)
    formulation, found = find_formulation(problem, method), find_method(problem, method)
    tuning = tuning_of(problem, method)
    chosen = options_for(found, name, tuning.taken_from(options))
    found.admit(instance, chosen)
    if best is None:
        share = budget.part(min(WARM_START_SECONDS, budget.seconds / 5))
        best = solve_within(share, instance, problem.default_method, seed=seed, threads=1)
        if best.signal:
            budget.interrupt(best.signal)
    told = Explanation(instance.name, name, best=best.objective, schedule=best.schedule)
    told.best_is_optimal = best.status == "optimal"
    analysis = _Analysis(told, formulation, chosen, Run.alone(instance, budget, seed), budget)
    with tuning.applied():
        supervise(lambda: analysis.work(best.as_schedule() if best.schedule else None), budget)
    if budget.expired and not budget.signal:
        stuck = analysis.clock.overdue(budget.elapsed)
        told.notes.append(stuck or "Time ran out before every figure was found. Give it a longer limit.")
    return replace(told)


class _Analysis:
    def __init__(
        self, told: Explanation, formulation: Formulation, options: Any, run: Run[Any], budget: Budget
    ) -> None:
        self.told, self.formulation, self.options, self.run, self.budget = (
            told,
            formulation,
            options,
            run,
            budget,
        )
        self.clock, self.scale = HookClock(formulation.name), run.instance.cost_scale

    def work(self, best: Schedule | None) -> None:
        told, budget = self.told, self.budget
        instance = reduced(self.run, self.formulation, self.options)
        self.session = session = open_session(self.formulation, instance, self.options, budget, self.clock)
        matrix, families = session.matrix, self._describe_model()
        if (unavoidable := self.formulation.link.unavoidable(instance)) is not None and math.isfinite(
            unavoidable
        ):
            told.unavoidable = unavoidable / self.scale
        plain = self._solved(matrix, budget.part(0.6 * budget.remaining))
        if isinstance(plain, _Optimum):
            self._describe_solution(plain, families)
            for done, (family, rows) in enumerate(zip(told.constraints, families, strict=True)):
                self._leave_out(
                    family, rows, plain, budget.part(budget.remaining / (len(families) - done + 1))
                )
            self._follow_cuts(budget.part(budget.remaining / 2))
            session.matrix = matrix
            self._split_objective(plain.x, best)
        else:
            told.notes.append(
                "The LP was not solved in time." if plain == "stopped" else f"HiGHS calls the LP {plain}."
            )
        has_gap = (
            told.lp is not None
            and told.best is not None
            and told.best - told.lp > _TIGHT * (1 + abs(told.lp))
        )
        suggests = has_gap and not told.disagreement and not self.formulation.has("price")
        self._solve_root(budget.part((0.6 if suggests else 0.95) * budget.remaining))
        if suggests and isinstance(plain, _Optimum) and told.best is not None:
            session.matrix, session.budget = matrix, budget
            for each in suggestions(
                session, self._solved, plain.x, told.best * self.scale, budget.part(0.9 * budget.remaining)
            ):
                told.suggestions = sorted([*told.suggestions, each], key=lambda each: -each.bound)

    def _describe_model(self) -> list[np.ndarray]:
        """Return each family's rows."""
        compiled, matrix, told = self.session.compiled, self.session.matrix, self.told
        rows: dict[str, list[int]] = {}
        components = self.session.model.component_objects(pyo.Constraint, active=True)
        for name in families_of(each for each in components if len(each) or each.name != "left_by_reduce"):
            rows[name] = []
        for row, name in enumerate(families_of(compiled.constraints)):
            rows[name].append(row)
        families = [np.array(own, int) for own in rows.values()]
        for name, family in zip(rows, families, strict=True):
            own, count = matrix.rows[family], len({id(compiled.constraints[row]) for row in family})
            big_m = trust.big_m_of(matrix, own)
            told.constraints.append(
                Family(
                    name,
                    count,
                    coefficients=_range(own.coefficients.data),
                    big_m=big_m if big_m > 1 else None,
                )
            )
        told.size = matrix.size()
        told.ranges = {
            "coefficients": _range(matrix.rows.coefficients.data),
            "objective": _range(matrix.cost),
            "sides": _range(np.append(matrix.rows.lower, matrix.rows.upper)),
            "bounds": _range(np.append(matrix.lower, matrix.upper)),
            "big_m": _range(np.array([family.big_m or 0 for family in told.constraints])),
        }
        return families

    def _solved(self, matrix: Matrix, budget: Budget) -> _Optimum | str:
        """Return the LP's optimum, or how it ended."""
        if self.formulation.has("price"):
            return self._priced(matrix, budget, cuts=False)[0]
        scaling = Scaling.of(matrix)
        lp = highs.loaded(scaled := scaling.matrix(matrix.relaxed()), {"threads": 1})
        if (ending := highs.run_within(lp, budget)) != "optimal":
            return ending
        solution = lp.getSolution()
        x = np.array(solution.col_value) * scaling.columns
        duals = np.array(solution.row_dual) * scaling.row_factors(matrix.rows) / scaling.unit
        return _Optimum(scaled.value(np.array(solution.col_value)) / scaling.unit, x, duals)

    def _priced(self, matrix: Matrix, budget: Budget, cuts: bool) -> tuple[_Optimum | str, ColumnGeneration]:
        session = self.session
        assert isinstance(session, PricedSession)
        start = Schedule(self.told.schedule) if self.told.schedule and matrix is session.matrix else None
        columns = session.generation(matrix, budget, start, (self.told.best or 0) * self.scale)
        columns.begin_root()
        bound, x = columns.solve(matrix.lower.copy(), matrix.upper.copy(), math.inf, cuts=cuts)
        if x is None:
            return "infeasible" if bound == math.inf else "stopped", columns
        return _Optimum(matrix.value(x), x, columns.duals), columns

    def _describe_solution(self, lp: _Optimum, families: list[np.ndarray]) -> None:
        session, matrix, told = self.session, self.session.matrix, self.told
        rows, compiled = matrix.rows, session.compiled
        activity = rows.coefficients @ lp.x
        slack = np.minimum(activity - rows.lower, rows.upper - activity)
        binds = slack <= _TIGHT + 1e-9 * (abs(rows.coefficients) @ abs(lp.x))
        for family, own in zip(told.constraints, families, strict=True):
            family.binding = len({id(compiled.constraints[row]) for row in own[binds[own]]})
        is_fractional = matrix.integer & (abs(lp.x - lp.x.round()) > _TIGHT)
        told.lp, told.fractional = lp.value / self.scale, int(is_fractional.sum())
        reduced_costs = (matrix.cost - rows.coefficients.T @ lp.duals) / self.scale
        columns = {
            "value": lp.x,
            "reduced_cost": reduced_costs,
            "integer": matrix.integer,
            "fractional": is_fractional,
        }
        told.values = _frame("variable", compiled.variables, columns)
        # A range is two rows here, and one constraint to its author.
        senses = [
            "=="
            if each.equality
            else "range"
            if each.has_lb() and each.has_ub()
            else ">="
            if each.has_lb()
            else "<="
            for each in compiled.constraints
        ]
        columns = {
            "dual": lp.duals / self.scale,
            "sense": np.array(senses),
            "slack": np.maximum(slack, 0),
            "binding": binds,
        }
        sides = _frame("constraint", compiled.constraints, columns)
        merged = {
            "constraint": "first",
            "index": "first",
            "dual": "sum",
            "sense": "first",
            "slack": "min",
            "binding": "any",
        }
        told.duals = sides.groupby(level=0, sort=False).agg(merged) if sides.index.has_duplicates else sides
        session.load(lp.x)
        with blamed_on(self.formulation.file):
            told.picture = self.formulation.link.fractional(session.model, session.instance)
        if told.picture:
            told.subtours = structure.subtours(told.picture)
            told.overlaps, told.most_at_once = structure.overlaps(told.picture)

    def _leave_out(self, family: Family, rows: np.ndarray, plain: _Optimum, budget: Budget) -> None:
        if not plain.duals[rows].any():  # the same duals then prove the same bound
            family.without = self.told.lp
            return
        matrix = self.session.matrix
        lower, upper = matrix.rows.lower.copy(), matrix.rows.upper.copy()
        lower[rows], upper[rows] = -np.inf, np.inf
        found = self._solved(replace(matrix, rows=Rows(matrix.rows.coefficients, lower, upper)), budget)
        if isinstance(found, _Optimum):
            family.without = found.value / self.scale
        else:  # a relaxation of a feasible LP is never infeasible
            family.unbounded = found in ("unbounded", "undecided")

    def _follow_cuts(self, budget: Budget) -> None:
        if not self.formulation.has("cuts"):
            return
        if self.formulation.has("price"):
            rounds = self._priced(self.session.matrix, budget, cuts=True)[1].rounds
        else:
            run = Run.alone(self.run.instance, budget)
            rounds = solve_relaxation(run, self.session, run.budget, run.prove, hold_back=False).rounds
        self.told.rounds = [{"cuts": cuts, "bound": bound / self.scale} for cuts, bound in rounds[1:]]
        if budget.expired:
            self.told.notes.append("The rounds of cuts were stopped before they had finished.")

    def _split_objective(self, x: np.ndarray, best: Schedule | None) -> None:
        session, point = self.session, None
        session.budget = self.budget.part(self.budget.remaining / 3)
        if best and self.formulation.can_write(session.model):
            with suppress(ScheduleFault, OutOfTime):
                ending, point = session.placed(best)
                self._compare_with_the_checker(best, ending, point)
        cost, names = session.matrix.cost / self.scale, self.told.values.variable.to_numpy()
        for name in dict.fromkeys(names[cost != 0]):
            own = names == name
            at_best = None if point is None else float(cost[own] @ point[own])
            self.told.terms.append({"name": name, "lp": float(cost[own] @ x[own]), "best": at_best})

    def _compare_with_the_checker(self, best: Schedule, ending: str, point: np.ndarray | None) -> None:
        session, told, cost = self.session, self.told, self.session.cost_of(best)
        if (
            self.formulation.is_built_in
            or self.formulation.reduces(self.options)
            or self.formulation.has("price")
        ):
            return
        if ending == "infeasible":
            told.notes.append(
                f"The model does not admit the best schedule.{self.formulation.hint_for(session.instance)}"
            )
        elif point is not None and abs((charged := session.matrix.value(point)) - cost) > tolerance(cost):
            told.disagreement = (
                f"The model charges {amount(charged / self.scale)} for the best schedule, which costs "
                f"{amount(told.best)}.{self.formulation.hint_for(session.instance)}"
            )
            told.notes.append(told.disagreement)

    def _solve_root(self, budget: Budget) -> None:
        if self.options.solver not in ("highs", "scip"):
            self.told.notes.append(f"{self.options.solver} cannot be stopped at the root from here.")
            return
        run = Run.alone(self.run.instance, budget, self.run.seed)
        with suppress(OutOfTime, Refusal):
            run_formulation(run, self.formulation, self.options, "root")
        self.told.root, self.told.root_finished = (
            run.ledger.point().bound,
            bool(run.stats.get("root_finished")),
        )
        self.told.notes += run.ledger.notes


def _range(numbers: np.ndarray) -> tuple[float, float] | None:
    sizes = abs(numbers[np.isfinite(numbers) & (numbers != 0)])
    return (float(sizes.min()), float(sizes.max())) if sizes.size else None


def _frame(kind: str, components: list[Any], columns: dict[str, np.ndarray]) -> pd.DataFrame:
    """Pyomo is slow to name each of many, so only their parents are asked."""
    parents, indices = [each.parent_component() for each in components], [each.index() for each in components]
    named = {key: parent.name for key, parent in dict(zip(map(id, parents), parents, strict=True)).items()}
    families = [named[id(parent)] for parent in parents]
    texts = (",".join(map(str, index)) if isinstance(index, tuple) else index for index in indices)
    names = [
        family if text is None else f"{family}[{text}]" for family, text in zip(families, texts, strict=True)
    ]
    return pd.DataFrame(
        {kind: families_of(components), "index": indices, **columns}, index=pd.Index(names, name="name")
    )
