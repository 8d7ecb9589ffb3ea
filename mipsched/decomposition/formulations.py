"""Decomposes a formulation's model, by the parts that its user, the formulation or a survey names."""

import math
from contextlib import suppress
from dataclasses import asdict
from typing import Any

import numpy as np

from ..core.budget import Budget
from ..core.errors import Refusal
from ..core.run import Run
from ..core.supervisor import OutOfTime
from ..mip.claims import Claims
from ..mip.engine import Depth
from ..mip.options import MipOptions
from ..mip.relaxation import solve_relaxation
from ..mip.session import Session
from . import survey
from .branch_and_price import first_schedule
from .hooks import HookPricing, named_blocks
from .models import of_compiled
from .searches import PlainLP, Setting
from .structure import Structure, by_linking

_CUTS_SHARE, _LP_SHARE = 0.25, 0.5


def setting_of(run: Run[Any], session: Session, options: MipOptions, budget: Budget) -> Setting:
    """Return a formulation's model with the cuts of its LP, and its hooks."""
    formulation = session.formulation
    if formulation.has("cuts") and not formulation.has("price"):
        alone = Run.alone(run.instance, budget.part(_CUTS_SHARE * budget.remaining), run.seed)
        solve_relaxation(alone, session, alone.budget, lambda bound: None)
    model = of_compiled(session.compiled, session.matrix, 1 / run.instance.cost_scale)
    return Setting(
        model,
        PlainLP.of(model.matrix, budget.part(_LP_SHARE * budget.remaining)),
        run.threads,
        run.seed,
        options.solver,
        options.engine(),
        options.options_without_time_limit,
        session.cuts_at if formulation.has("cuts") or formulation.has("lazy_cuts") else None,
        (lambda: HookPricing(session)) if formulation.has("price") else None,
    )


def candidates_of(
    session: Session, setting: Setting, kind: str | None, linking: Any, master: Any, budget: Budget
) -> list[survey.Candidate]:
    """Return the decompositions to try. What the user names comes before what the formulation does."""
    formulation, model, given = session.formulation, setting.model, None
    if formulation.has("price") and (kind == "benders" or linking is not None or master is not None):
        raise Refusal(f"{formulation.name} prices its own blocks, so it can be decomposed in no other way")
    if linking is None and master is None:
        master = getattr(formulation.parts, "MASTER", None) if kind in (None, "benders") else None
        if kind != "benders" and formulation.has("blocks"):
            given = _declared_blocks(session, setting)
        elif kind != "benders":
            linking = getattr(formulation.parts, "LINKING", None)
    return survey.chosen(model, kind, linking, master, given, budget)


def _declared_blocks(session: Session, setting: Setting) -> Structure:
    """A row belongs to a block if all its variables do, unless `price` knows the block better."""
    matrix, (_, block_of) = setting.model.matrix, named_blocks(session)
    entries, height = matrix.rows.coefficients.tocoo(), len(matrix.rows)
    least, most = np.full(height, len(block_of)), np.full(height, -1)
    np.minimum.at(least, entries.row, block_of[entries.col])
    np.maximum.at(most, entries.row, block_of[entries.col])
    linking = (least != most) | (most < 0) | session.formulation.has("price")
    linking |= setting.model.rows.chosen(getattr(session.formulation.parts, "LINKING", ()))[0]
    names = tuple(name for name, mask in setting.model.rows.sortings[0].items() if linking[mask].any())
    if session.formulation.has("price"):
        return Structure(matrix, np.full(height, -1), block_of, names)
    return by_linking(matrix, linking, names, most)


def solve_decomposed(claims: Claims, options: MipOptions, kind: survey.Kind, depth: Depth) -> None:
    """Solve the root of the best decomposition, and for a proof go on from there."""
    run, session, trials = claims.run, claims.session, list[survey.Trial]()
    setting = setting_of(run, session, options, run.budget)
    listed = candidates_of(session, setting, kind, *options.parts(session.formulation), run.budget)
    if not listed:
        part = "master=VARIABLE" if kind == "benders" else "linking=CONSTRAINT"
        raise Refusal(f"no structure for {kind} was found in {claims.name}. Name one with --set {part},...")
    if setting.lp.ending in ("unbounded", "undecided"):
        raise session.formulation.fault("the model's LP is unbounded")
    if depth == "proof":
        run.start_taken()
        if not run.incumbent:
            first_schedule(claims)

    def record(bound: float, nodes: int = 0) -> None:
        if trials:
            best = survey.ranked(trials)[0]
            run.stats.update(asdict(best.search.effort), decomposition=best.described())
        claims.record_search(nodes)
        claims.prove_up_to_cutoff(bound)

    survey.try_each(setting, listed, run.budget, trials, record, goes_on=depth == "proof")
    trials[:] = (best,) = survey.ranked(trials)[:1]
    record(best.bound)
    claims.record_root(best.finished or run.ledger.status == "optimal")
    if math.isfinite(best.bound):
        run.stats.update(lp_bound=setting.model.shown(best.bound), lp_finished=best.finished)
    if listed[1:]:
        parts = ", ".join(best.structure.names) or "nothing"
        run.note(f"Of {len(listed)} decompositions, the best has {parts} in its master.")
    if depth == "proof" and not run.over and best.bound < math.inf:
        with suppress(OutOfTime):
            best.search.close_gap(claims, run.budget, record)
        run.stats.update(asdict(best.search.effort))
    for note in best.search.notes:
        run.note(note)
