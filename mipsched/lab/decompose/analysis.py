"""Tries a model's decompositions, goes on from the best if asked, and then lets HiGHS try alone."""

import os
import warnings
from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

from ...catalog import MethodLike
from ...core.atomic import PathLike
from ...core.budget import Budget
from ...core.errors import ContradictionWarning, InputError, Interrupted, Refusal
from ...core.result import Point
from ...core.supervisor import supervise
from ...decomposition import survey
from ...decomposition.effort import Effort
from ...solving import checked_threads
from ...tuning import Tuning
from .decomposed import Decomposed
from .facts import Attempt, Decomposition
from .subjects import Asked, Formulated, Linear, Subject

MODEL_SUFFIXES = (".lp", ".mps")

_OWN_SHARE = 0.85
"""The most of the time for the decompositions. The rest is kept for HiGHS alone."""
_HEAD_START = 1.5
"""HiGHS alone gets this multiple of the best decomposition's time, so that a near tie is no win."""
_LEAST_SECONDS_UNDECOMPOSED = 0.5
"""It usually has a good solution by then, against which the gap is measured."""


def decompose(
    model: Any,
    method: MethodLike | None = None,
    *,
    kind: str | None = None,
    linking: Any = None,
    master: Any = None,
    dec: PathLike | None = None,
    solve: bool = False,
    time_limit: float = 60,
    seed: int = 0,
    threads: int | None = None,
    options: Mapping[str, Any] | None = None,
) -> Decomposed:
    """Set decompositions side by side: of a linear Pyomo model, an LP or MPS file, or an instance's `method`.

    `linking` names constraints, `master` variables, and `dec` a file of blocks. With none, candidates
    are found. `kind` is dantzig-wolfe, lagrangian or benders. `solve` goes on from the best root to a
    proof, and loads the solution into a Pyomo model.
    """
    asked = Asked(kind, linking, master, dec, seed, checked_threads(seed, threads), options or {})
    return decompose_within(Budget.from_limit(time_limit), model, method, asked, solve)


def decompose_within(
    budget: Budget, model: Any, method: MethodLike | None, asked: Asked, solve: bool
) -> Decomposed:
    """As `decompose`, in a budget that has begun."""
    tuning = Tuning([survey.__name__], "decompose")
    subject = _subject(model, method, replace(asked, options=tuning.taken_from(asked.options)), budget)
    analysis = _Analysis(subject, budget, solve)
    with tuning.applied():
        supervise(analysis.work, budget)
    if not hasattr(subject, "setting"):
        if budget.signal:
            raise Interrupted(f"interrupted while {subject.name} was being prepared", budget.signal)
        raise Refusal(f"the time limit ended while {subject.name} was being prepared. Give it a longer one")
    return analysis.findings()


def _subject(model: Any, method: MethodLike | None, asked: Asked, budget: Budget) -> Subject:
    is_file = isinstance(model, str | os.PathLike)
    if is_file and not os.fspath(model).lower().endswith(MODEL_SUFFIXES):
        raise InputError(f"{model}: expected a .lp or .mps file. Read an instance with `mipsched.read` first")
    if is_file or hasattr(model, "component_data_objects"):
        if method is not None:
            raise InputError("a model needs no --method. That names the formulation for an instance")
        return Linear(model, asked, budget)
    if method is None:
        raise InputError("name the formulation to decompose with --method, or give a .lp or .mps file")
    return Formulated(model, method, asked, budget)


class _Analysis:
    def __init__(self, subject: Subject, budget: Budget, solves: bool) -> None:
        self._subject, self._budget, self._solves = subject, budget, solves
        self._trials: list[survey.Trial] = []
        self._root_effort: Effort | None = None
        self._good: float | None = None
        self._undecomposed: Attempt | None = None

    def work(self) -> None:
        subject, budget, kind = self._subject, self._budget, self._subject.asked.kind
        listed = subject.open()
        if kind and not listed:
            part = "--master" if kind == "benders" else "--linking"
            raise Refusal(f"no structure for {kind} was found in {subject.name}. Name one with {part}")
        if subject.setting.solver not in ("highs", "scip"):
            raise Refusal(f"the master of benders runs on highs or scip, and not on {subject.setting.solver}")
        self._good = subject.good_value()
        own, seconds = budget.part(_OWN_SHARE * budget.remaining), budget.remaining
        if listed:
            survey.try_each(subject.setting, listed, own, self._trials, lambda bound: None, self._solves)
            best = survey.ranked(self._trials)[0]
            seconds, self._root_effort = best.runtime, replace(best.search.effort)
            if self._solves:
                subject.solve(best, solving := own.part())
                seconds += solving.elapsed
        if not budget.expired:
            share = max(_HEAD_START * seconds, _LEAST_SECONDS_UNDECOMPOSED)
            self._undecomposed = subject.solve_undecomposed(budget.part(share), self._solves and not listed)

    def findings(self) -> Decomposed:
        subject, model = self._subject, self._subject.setting.model
        found = Decomposed(
            subject.name, model.factor < 0, model.matrix.size(), model.shown(subject.setting.lp.value)
        )
        trials, found.undecomposed = survey.ranked(self._trials), self._undecomposed
        found.solved = subject.conclude(found)
        if self._solves and not found.solved:
            found.solved = Attempt("unknown", None, model.shown(trials[0].bound) if trials else None, 0.0)
        if found.solved and trials:
            found.solved.stats |= asdict(trials[0].search.effort)
        attempts = [each for each in (found.solved, found.undecomposed, found.together) if each]
        values = [
            value for value in (self._good, *(each.objective for each in attempts)) if value is not None
        ]
        found.best = (max if found.maximises else min)(values, default=None)
        found.best_is_optimal = any(each.status == "optimal" for each in attempts)
        for trial in trials:
            effort = self._root_effort if trial is trials[0] and self._root_effort else trial.search.effort
            found.decompositions.append(self._described(trial, effort, found))
        found.notes = list(
            dict.fromkeys([*subject.notes, *(note for each in trials for note in each.search.notes)])
        )
        found.runtime = self._budget.elapsed
        return found

    def _described(self, trial: survey.Trial, effort: Effort, found: Decomposed) -> Decomposition:
        model, closed = self._subject.setting.model, None
        bound, lp, best = model.shown(trial.bound), found.lp, found.best
        if (
            bound is not None
            and best is not None
            and (best - bound) / model.factor < -1e-6 * (1 + abs(trial.bound))
        ):
            self._subject.notes.append(
                f"A solution of {best:g} refutes a bound of {bound:g}, which is withdrawn. "
                "If this is a formulation, run `mipsched audit` on it."
            )
            warnings.warn(self._subject.notes[-1], ContradictionWarning, stacklevel=1)
            bound, trial.finished = None, False
        if (
            bound is not None
            and lp is not None
            and best is not None
            and abs(best - lp) > 1e-7 * (1 + abs(lp))
        ):
            closed = min(max((bound - lp) / (best - lp), 0.0), 1.0)
        return Decomposition(
            **trial.described(),
            bound=bound,
            finished=trial.finished,
            runtime=trial.runtime,
            gap_closed=closed,
            **asdict(effort),
            trace=[Point(time, None, model.shown(value)) for time, value in trial.trace],
            structure=trial.structure,
        )
