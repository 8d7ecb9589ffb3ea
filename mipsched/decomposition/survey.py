"""Chooses the decompositions to try, solves their roots side by side, and ranks them."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cmp_to_key
from typing import Any, Literal, get_args

from ..core.budget import Budget
from ..core.errors import InputError, Refusal, unknown_name
from ..core.supervisor import OutOfTime
from . import candidates
from .benders import Benders
from .dantzig_wolfe import DantzigWolfe
from .lagrangian import Lagrangian
from .models import LinearModel
from .searches import Search, Setting
from .structure import Structure, by_linking, by_master

Kind = Literal["dantzig-wolfe", "lagrangian", "benders"]
Candidate = tuple[Kind, Structure]

TIE = 1e-6
"""Bounds that differ by less than this share are equal."""
_DETECTION_SHARE = 0.1
_PATIENCE, _LEAST_SECONDS = 3, 1.5
"""A root that can at best equal a finished one gets this multiple of its time, or so many seconds."""
_SURVEY_SHARE = 0.35
"""The most of the time for several roots, or for an ascent, where a search goes on from the best."""
_SEARCHES: dict[Kind, Callable[[Setting, Structure], Search]] = {
    "dantzig-wolfe": DantzigWolfe,
    "lagrangian": Lagrangian,
    "benders": Benders,
}


@dataclass
class Trial:
    """One decomposition's root. Values are the matrix's."""

    kind: Kind
    structure: Structure
    search: Search
    bound: float
    finished: bool = False
    runtime: float = 0.0
    trace: list[tuple[float, float]] = field(default_factory=list)
    """Seconds, and the bound that the decomposition itself had proved by then."""

    def described(self) -> dict[str, Any]:
        """Return its parts, as results name them."""
        structure = self.structure
        return {
            "kind": self.kind,
            "linking": [] if structure.by_variables else list(structure.names),
            "master": list(structure.names) if structure.by_variables else [],
            "blocks": structure.count,
            "distinct_blocks": len(structure.twins),
            "linking_rows": int(structure.linking.sum()),
            "master_variables": int((structure.column_block < 0).sum()),
        }


def chosen(
    model: LinearModel, kind: str | None, linking: Any, master: Any, given: Structure | None, budget: Budget
) -> list[Candidate]:
    """Return what the user has named, of the `kind` or of every kind, or else what is found."""
    if kind not in (None, *get_args(Kind)):
        raise InputError(unknown_name("kind of decomposition", kind, get_args(Kind)))
    by_rows, by_variables = [given] if given else [], []
    if linking is not None:
        by_rows = [by_linking(model.matrix, *model.rows.chosen(linking))]
    if master is not None:
        by_variables = [by_master(model.matrix, *model.columns.chosen(master))]
    for structure in (*by_rows, *by_variables):
        if not structure.count:
            raise Refusal(
                f"with {', '.join(structure.names) or 'that'} in the master, nothing is left for a block"
            )
    if kind == "benders" and by_rows and not by_variables:
        raise InputError("Benders takes the master's variables, and no linking constraints or blocks")
    if kind not in (None, "benders") and by_variables and not by_rows:
        raise InputError(f"{kind} takes linking constraints. The master's variables are for benders")
    if not by_rows and not by_variables:
        share = budget.part(_DETECTION_SHARE * budget.remaining)
        by_rows = candidates.by_rows(model, share.part(share.remaining / 2)) if kind != "benders" else []
        by_variables = (
            candidates.by_variables(model, share, kind == "benders") if kind in (None, "benders") else []
        )
    found: list[Candidate] = [("dantzig-wolfe", each) for each in by_rows]
    found += [("benders", each) for each in by_variables]
    found.sort(key=lambda each: each[0] != "benders" and not candidates.may_raise_the_bound(each[1]))
    # On the same blocks it can only match Dantzig-Wolfe, so unless it is asked for, one will do.
    found += [("lagrangian", each) for each in (by_rows if kind else by_rows[:1])]
    return [each for each in found if kind in (None, each[0])]


def try_each(
    setting: Setting,
    listed: list[Candidate],
    budget: Budget,
    trials: list[Trial],
    on_bound: Callable[[float], object],
    goes_on: bool,
) -> None:
    """Give each root an equal share of the time left. `trials` is up to date whenever the budget ends."""
    if goes_on and (listed[1:] or listed[0][0] == "lagrangian"):
        budget = budget.part(_SURVEY_SHARE * budget.remaining)
    for done, (kind, structure) in enumerate(listed):
        if budget.expired and trials:
            return
        if setting.separate or setting.pricing:
            structure = replace(structure, may_merge=False)
        seconds = budget.remaining / (len(listed) - done)
        rivals = [each.runtime for each in trials if each.finished and _cannot_beat((kind, structure), each)]
        seconds = min(seconds, max(_PATIENCE * min(rivals, default=math.inf), _LEAST_SECONDS))
        # A root's bound is at least the LP's, which is proved already.
        trials.append(trial := Trial(kind, structure, _SEARCHES[kind](setting, structure), setting.lp.bound))
        _solve_root(trial, budget.part(seconds), on_bound)


def _cannot_beat(candidate: Candidate, finished: Trial) -> bool:
    kind, structure = candidate
    if kind == "lagrangian" and finished.structure.row_block is structure.row_block:
        return True
    return kind == "benders" or (
        structure.row_block.max(initial=-1) >= 0 and not candidates.may_raise_the_bound(structure)
    )


def _solve_root(trial: Trial, budget: Budget, on_bound: Callable[[float], object]) -> None:
    def record(bound: float) -> None:
        trial.runtime = budget.elapsed
        if bound > (trial.trace[-1][1] if trial.trace else -math.inf):
            trial.trace.append((trial.runtime, bound))
            trial.bound = max(trial.bound, bound)
            on_bound(trial.bound)

    with suppress(OutOfTime):  # from a hook
        trial.finished = bool(trial.search.root(budget, record))
    trial.runtime = budget.elapsed


def ranked(trials: list[Trial]) -> list[Trial]:
    """Return the strongest first, and of equals the quickest."""

    def compared(a: Trial, b: Trial) -> int:
        if math.isclose(a.bound, b.bound, rel_tol=TIE, abs_tol=TIE):
            return -1 if (not a.finished, a.runtime) < (not b.finished, b.runtime) else 1
        return -1 if a.bound > b.bound else 1

    return sorted(trials, key=cmp_to_key(compared))
