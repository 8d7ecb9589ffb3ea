"""The board as the page gets it, in JSON. Times are `Clock.face`s, and lengths are seconds."""

from contextlib import suppress
from typing import Any

from ...core import clock
from ...core.errors import MipschedError
from ..model.wording import listed
from .board import Board
from .changes import delayed
from .edit_list import edits_view
from .editing import free_rush_id
from .hints import in_page_words, sentence
from .plan_view import plan_view
from .present import time_on
from .preview import preview_of
from .readings import reading_view
from .scenario import Change
from .standing import Standing

View = dict[str, Any]


def progress_of(board: Board) -> View | None:
    """Return how the search stands, if there is one."""
    if (search := board.search) is None:
        return None
    point, budget = search.point, search.budget
    figures = {"cost": point.objective, "bound": point.bound, "gap": point.gap}
    state = {"compiling": clock.compiling(), "stopping": budget.expired, "trial": search.is_trial}
    return {"elapsed": budget.elapsed, "limit": budget.seconds, **figures, **state}


def state_of(board: Board) -> View:
    """Return all that the page shows. While other tables are proposed, the `reading` is theirs."""
    standing, proposal = board.standing, board.proposal
    scenario, read = standing.scenario, proposal.outcome if proposal else standing
    return {
        "revision": board.revision,
        "files": standing.file_names,
        "undo": scenario.step if board.can_undo else None,
        "problem": board.problem and sentence(in_page_words(board.problem)),
        "progress": progress_of(board),
        "reading": reading_view(read) if read.scenario.sources.files else None,
        "proposal": proposal and preview_of(proposal),
        "present": _present(board) if standing.is_read else None,
        "plan": plan_view(standing),
        "edits": edits_view(standing) if standing.is_read else [],
        "can_replan": bool(scenario.plan or scenario.before_export),
        "change": scenario.change and _change(scenario.change),
        "trial": _trial(standing, board.trial)
        if board.trial and standing.plan and board.trial.plan
        else None,
    }


def live_view(board: Board) -> View | None:
    """Return the search's best plan so far."""
    with suppress(MipschedError):
        if board.search and (best := board.search.best_so_far()):
            return plan_view(best)
    return None


def _present(board: Board) -> View:
    standing = board.standing
    scenario, model = standing.scenario, standing.tables.model
    return {
        "now": standing.clock.face(scenario.now),
        "follows_clock": scenario.follows_clock,
        "is_ahead": scenario.follows_clock and time_on(standing.clock, board.wall_clock()) < 0,
        "freeze": scenario.freeze,
        "is_in_doubt": scenario.before_export is not None,
        "clock": {
            "calendar": model.clock.start is not None,
            "unit": model.clock.unit,
            "named": model.named_unit,
        },
        "rush_id": free_rush_id(standing),
        "cells": standing.tables.version,
    }


def cells_view(standing: Standing) -> View:
    """Return every operation's cells, by which the page finds, filters and colours."""
    model, cells = standing.tables.model, standing.scenario.cells | standing.tables.cells
    filled = {title for own in cells.values() for title in own}
    titles = [title for title in dict.fromkeys(model.titles) if title in filled]
    return {
        "titles": titles,
        "fields": {name: model.titles[k] for name, k in model.fields.items()},
        "rows": [[name, *(own.get(title, "") for title in titles)] for name, own in cells.items()],
    }


def _change(change: Change) -> View:
    lists = change.model_dump(exclude={"cost", "late", "notes"})
    return {
        "cost": change.cost,
        "late": change.late,
        "newly_late": listed(change.newly_late),
        "orders": lists,
        "notes": change.notes,
    }


def _trial(before: Standing, after: Standing) -> View:
    assert before.plan and after.plan and after.scenario.change
    floor, promise, change = after.plan.floor, None, after.scenario.change
    if new := [after.plan.slot_of[floor.instance.position[job]] for job in change.new]:
        last = max(new, key=lambda slot: slot.end)
        order, late = floor.order_of(last.job), floor.lateness(last)
        when = (
            f", {floor.length_text(late)} after it is due"
            if late
            else ", on time" * bool(floor.dated[last.job])
        )
        lines = ", ".join(dict.fromkeys(floor.lines[slot.line] for slot in new))
        done = floor.clock.text(last.end + floor.tail(last.job))
        promise = {
            "order": change.new[-1],
            "text": f"Order {order} can be promised for {done}{when}. It runs on {lines}.",
        }
    old, own, tick = before.plan.lateness, after.plan.lateness, floor.clock.seconds(1)
    known = {floor.order_of(floor.instance.position[job]) for job in change.new}
    return {
        "step": after.scenario.step,
        "plan": plan_view(after),
        "change": _change(change),
        "promise": promise,
        **{
            name: [
                [order, floor.length_text(-(-lost // tick))]
                for order, lost in side.items()
                if order not in known
            ]
            for name, side in {"pays": delayed(old, own), "gains": delayed(own, old)}.items()
        },
    }
