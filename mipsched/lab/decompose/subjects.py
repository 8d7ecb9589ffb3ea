"""What can be decomposed: a linear model from Pyomo or a file, or a formulation on an instance."""

import math
import warnings
from abc import ABC, abstractmethod
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pyomo.environ as pyo

from ...catalog import MethodLike, find_formulation, find_method, method_label
from ...core.atomic import PathLike
from ...core.budget import Budget
from ...core.errors import ContradictionWarning, InputError, Refusal
from ...core.method import options_for
from ...core.problem import Instance
from ...core.records import parse
from ...core.registry import problem_of
from ...core.result import Point
from ...core.run import Run
from ...core.schedule import Schedule
from ...core.supervisor import OutOfTime
from ...decomposition import candidates, models, survey
from ...decomposition.branch_and_price import first_schedule
from ...decomposition.formulations import candidates_of, setting_of
from ...decomposition.searches import RELATIVE_GAP, PlainLP, Setting, Solutions
from ...files.source import Source
from ...mip import highs, trust
from ...mip.engine import Request
from ...mip.options import MipOptions
from ...mip.propagation import with_implied_bounds
from ...mip.scaling import solve_scaled
from ...mip_methods import opened, reviewed, run_formulation
from .facts import Attempt, Findings

_LP_SHARE = 0.5
_SECONDS_BEFORE_HIGHS, _GROWTH, _HIGHS_SHARE = 1.0, 4, 0.5
"""Our trees have no cuts, so on general integers they may never end. HiGHS then gets a turn now and then."""
_TOLERANCE = 2e-6
"""Of the last check of a solution, on Pyomo's own expressions."""


@dataclass(frozen=True)
class Asked:
    """The user's request."""

    kind: str | None
    linking: Any
    master: Any
    dec: PathLike | None
    seed: int
    threads: int
    options: Mapping[str, Any]


class Subject(ABC):
    """`open` comes first, and sets `setting`."""

    name: str
    setting: Setting

    def __init__(self, asked: Asked, budget: Budget) -> None:
        self.asked, self.budget, self.notes = asked, budget, list[str]()

    @abstractmethod
    def open(self) -> list[survey.Candidate]:
        """Read or build the model, solve its LP, and return the decompositions to try."""

    @abstractmethod
    def solve(self, trial: survey.Trial, budget: Budget) -> None:
        """Go on from a root."""

    @abstractmethod
    def solve_undecomposed(self, budget: Budget, is_the_answer: bool) -> Attempt | None:
        """Give HiGHS the whole model. It `is_the_answer` where no decomposition was found to solve."""

    @abstractmethod
    def conclude(self, findings: Findings) -> Attempt | None:
        """Return what `solve` has found, however it ended, and put its solution into the findings."""

    def good_value(self) -> float | None:
        """Return that of a solution that is quickly found."""
        return None


class Linear(Subject):
    """A Pyomo model, or an LP or MPS file."""

    def __init__(self, source: Any, asked: Asked, budget: Budget) -> None:
        super().__init__(asked, budget)
        self._source, self._is_file = source, not hasattr(source, "component_data_objects")
        self.name = (
            Path(source).name if self._is_file else "the model" if source.name == "unknown" else source.name
        )
        self._options = _parsed(asked.options)
        self._found: _Traced | None = None
        self._plain: _Traced | None = None

    def open(self) -> list[survey.Candidate]:
        asked, budget, options, given = self.asked, self.budget, self._options, None
        if self._is_file:
            model = models.from_file(Path(self._source), Source.open(self._source).content)
        else:
            model, self._compiled = models.from_pyomo(self._source)
        if asked.dec is not None:
            given, self.notes = candidates.from_dec(model, Source.open(asked.dec).text, str(asked.dec))
        listed = survey.chosen(model, asked.kind, asked.linking, asked.master, given, budget)
        lp = PlainLP.of(model.matrix, budget.part(_LP_SHARE * budget.remaining))
        if lp.ending in ("unbounded", "undecided"):
            raise Refusal(f"the LP of {self.name} is unbounded, so the model is unbounded or has no solution")
        solver = options.solver, options.engine(), options.options_without_time_limit
        self.setting = Setting(model, lp, asked.threads, asked.seed, *solver)
        return listed

    def solve(self, trial: survey.Trial, budget: Budget) -> None:
        self._found = found = _Traced(self.setting.model, budget, trial.runtime)
        matrix = with_implied_bounds(self.setting.model.matrix)
        has_general = (matrix.upper - matrix.lower)[matrix.integer].max(initial=0) > 1
        # The master of Benders is a solver's own, with its cuts, and reports from inside that solver.
        turn = _SECONDS_BEFORE_HIGHS if has_general and trial.kind != "benders" else math.inf

        def on_bound(bound: float, nodes: int) -> None:
            nonlocal turn
            found.prove(bound, nodes)
            if budget.elapsed > turn and not budget.expired:
                plain = self.solve_undecomposed(budget.part(_HIGHS_SHARE * budget.elapsed), False)
                found.began, turn = found.began - plain.runtime, _GROWTH * budget.elapsed
                if plain.is_proof:
                    budget.stop()

        found.prove(trial.bound)
        if not found.is_closed:
            trial.search.close_gap(found, budget, on_bound)
        found.ended = budget.elapsed

    def solve_undecomposed(self, budget: Budget, is_the_answer: bool) -> Attempt:
        if self._plain and self._plain.is_closed:
            return self._plain.attempt(self.notes)
        setting, model = self.setting, self.setting.model
        found, matrix = _Traced(model, budget, 0.0), model.matrix
        self._plain = found
        is_trusted = not trust.doubt("highs", trust.magnitudes(matrix, matrix.rows, setting.lp.value or 0))
        found.prove(setting.lp.bound)
        request = Request(
            matrix=matrix,
            budget=budget,
            seed=setting.seed,
            threads=setting.threads,
            options={},
            start=None,
            root_only=False,
            on_solution=found.take_if_feasible,
            on_bound=lambda bound, nodes: found.prove(
                bound if is_trusted and bound < math.inf else -math.inf, nodes
            ),
            on_start_taken=lambda: None,
            lazy_rows=None,
            unit=1.0 if model.whole else RELATIVE_GAP * max(abs(setting.lp.value or 0), 1),
        )
        outcome = solve_scaled(highs.solve, request)
        if outcome.solution is not None:
            found.offer(outcome.solution)
        if outcome.ending == "infeasible" and is_trusted:
            found.prove(math.inf)
        found.ended = budget.elapsed
        if is_the_answer:
            self._found = found
        return found.attempt(self.notes)

    def conclude(self, findings: Findings) -> Attempt | None:
        if (own := self._found) is None:
            return None
        found = own
        if self._plain and not own.is_closed:
            found = _Traced(self.setting.model, Budget(), 0.0)
            found.prove(max(own.bound, self._plain.bound))
            for x in (each.x for each in (own, self._plain) if each.x is not None):
                found.take_if_feasible(x, _TOLERANCE)
            findings.together = found.attempt(self.notes)
        if found.x is not None:
            names = self.setting.model.columns.names()
            findings.solution = {
                name: value for name, value in zip(names, found.x.tolist(), strict=True) if value
            }
            if not self._is_file:
                self._load(found.x.tolist())
        return own.attempt(self.notes)

    def _load(self, x: list[float]) -> None:
        """The matrix is our reading of the model, so the model's own expressions have the last word."""
        self._compiled.load(x)
        for row in self._source.component_data_objects(pyo.Constraint, active=True):
            body = pyo.value(row.body)
            excess = max(
                -math.inf if row.lb is None else row.lb - body, -math.inf if row.ub is None else body - row.ub
            )
            if excess > _TOLERANCE * (1 + abs(body)) + 1e-9 * max(map(abs, x)):
                raise Refusal(
                    f"the solution found breaks {row.name} by {excess:g}. Scale that row's numbers down"
                )


def _parsed(options: Mapping[str, Any]) -> MipOptions:
    chosen = parse(MipOptions, dict(options), "decompose")
    if others := sorted(chosen.model_fields_set - {"solver", "solver_options"}):
        raise InputError(f"the option {others[0]} does not apply to a model that is given as it is")
    return chosen


class _Traced(Solutions):
    """Keeps each change with its time, counted from `began` seconds before its budget."""

    def __init__(self, model: models.LinearModel, budget: Budget, began: float) -> None:
        super().__init__(model, budget)
        self.began, self.trace, self.nodes = began, list[Point](), 0
        self.ended: float | None = None

    def prove(self, bound: float, nodes: int = 0) -> None:
        self.nodes = max(self.nodes, nodes)
        super().prove(bound)

    def changed(self) -> None:
        self.trace.append(
            Point(self.began + self.budget.elapsed, *map(self.model.shown, (self.value, self.bound)))
        )

    def attempt(self, notes: list[str]) -> Attempt:
        has_point, bound = self.x is not None, min(self.bound, self.value)
        status = (
            ("optimal" if has_point else "infeasible")
            if self.is_closed
            else "feasible"
            if has_point
            else "unknown"
        )
        if self.bound > self.value + 1e-6 * (1 + abs(self.value)):
            notes.append("A solution that keeps every row refutes the bound, which is withdrawn.")
            warnings.warn(notes[-1], ContradictionWarning, stacklevel=1)
            status, bound = "feasible", -math.inf
        seconds = self.began + (self.budget.elapsed if self.ended is None else self.ended)
        return Attempt(
            status,
            self.model.shown(self.value),
            self.model.shown(bound),
            seconds,
            {"nodes": self.nodes},
            self.trace,
        )


class Formulated(Subject):
    """A formulation on an instance. Its solutions are schedules, which pass the problem's checker."""

    def __init__(self, instance: Instance, method: MethodLike, asked: Asked, budget: Budget) -> None:
        super().__init__(asked, budget)
        problem, label = problem_of(instance), method_label(method)
        if asked.dec is not None:
            raise InputError(
                "a .dec file goes with an LP or MPS file. Name a formulation's parts with --linking"
            )
        self._formulation, found = find_formulation(problem, method), find_method(problem, method)
        self._options: Any = options_for(found, label, asked.options)
        found.accept(label, instance, self._options)
        self.name = f"{label} on {instance.name or 'this instance'}"
        self._run = Run.alone(instance, budget, asked.seed, asked.threads)
        self._first: Schedule | None = None
        self._solving, self._shift, self._ended = False, 0.0, 0.0

    def open(self) -> list[survey.Candidate]:
        asked, options, formulation = self.asked, self._options, self._formulation
        if (
            claims := opened(
                self._run, formulation, options, *reviewed(self._run, formulation, options, "proof")
            )
        ) is None:
            raise OutOfTime
        # A proof ends the run's budget, and must not end the roots that are still to be tried.
        self._claims, claims.session.budget = claims, self.budget
        self.setting = setting_of(self._run, claims.session, options, self.budget)
        if self.setting.lp.ending in ("unbounded", "undecided"):
            raise formulation.fault("the model's LP is unbounded")
        linking, master = (
            own if own is not None else other
            for own, other in zip((asked.linking, asked.master), options.parts(formulation), strict=True)
        )
        return candidates_of(
            claims.session, self.setting, asked.kind or options.decompose, linking, master, self.budget
        )

    def good_value(self) -> float | None:
        if not self._run.incumbent:
            self._first = first_schedule(self._claims)
        return self._run.ledger.point().objective

    def solve(self, trial: survey.Trial, budget: Budget) -> None:
        claims, run = self._claims, self._run
        budget, self._shift = run.budget.part(budget.remaining), trial.runtime - run.budget.elapsed

        def record(bound: float, nodes: int = 0) -> None:
            claims.record_search(nodes)
            claims.prove_up_to_cutoff(bound)

        self._solving = True
        record(trial.bound)
        if not run.over:
            with suppress(OutOfTime):
                trial.search.close_gap(claims, budget, record)
        self._ended = run.budget.elapsed

    def solve_undecomposed(self, budget: Budget, is_the_answer: bool) -> Attempt | None:
        if self._formulation.has("price") or self._formulation.has("blocks"):
            return None
        run = Run.alone(self._run.instance, budget, self.asked.seed, self.asked.threads)
        if is_the_answer:
            run, self._solving = replace(self._run, budget=self._run.budget.part(budget.remaining)), True
        plain = {
            name: None
            for name in ("decompose", "linking", "master")
            if name not in self._formulation.options.model_fields
        }
        options = self._options.model_copy(update=plain | {"solver": "highs", "solver_options": {}})
        if self._solving and (start := self._first):  # as the decomposition had it
            run.offer(start)
        with suppress(OutOfTime):
            run_formulation(replace(run, start=run.incumbent), self._formulation, options, "proof")
        if not is_the_answer:
            run.ledger.reviews.clear()
        result = run.ledger.result()
        return Attempt(
            result.status,
            result.objective,
            result.bound,
            result.runtime,
            {"nodes": result.stats.get("nodes")},
            result.trace,
        )

    def conclude(self, findings: Findings) -> Attempt | None:
        if not self._solving:
            return None
        findings.result = result = self._run.ledger.result(
            method=self._formulation.name, seed=self.asked.seed, threads=self.asked.threads
        )
        self.notes += result.notes
        trace = [point._replace(time=max(point.time + self._shift, 0)) for point in result.trace]
        seconds = (self._ended or result.runtime) + self._shift
        return Attempt(
            result.status,
            result.objective,
            result.bound,
            seconds,
            {"nodes": result.stats.get("nodes")},
            trace,
        )
