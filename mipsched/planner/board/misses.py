"""The hard rules that a plan breaks, in the planner's words, each with what could give way."""

import re
from dataclasses import replace
from typing import Any

from ...core.errors import Violation
from ..planning.reasons import how_it_is_held
from .plans import PIN, CheckedPlan
from .standing import Standing

Way = dict[str, Any]
"""A button: its `text`, and the `step` that it takes with what is `given`, or the `form` that it opens."""

_NAMED_RIVALS = 3
_TITLES = {"fixed": "fixed start", "frozen": "freeze", "setup": "changeover", "link": "route"}


def _plan(standing: Standing) -> CheckedPlan:
    assert standing.plan is not None
    return standing.plan


def _kind(standing: Standing, miss: Violation) -> str:
    """The plant knows one kind of fixed start and of deadline. The planner knows several."""
    floor = _plan(standing).floor
    operation = standing.tables.operations[miss.jobs[0]]
    if miss.rule == "fixed start":
        return how_it_is_held(floor, floor.instance.position[operation.id]) or "fixed"
    if miss.rule == "deadline":
        own = (
            operation.deadline is not None
            and standing.ticks.of(operation.deadline - operation.tail) <= miss.times["limit"]
        )
        return "deadline" if own else "max wait"
    return "max wait" if miss.rule == "greatest lag" else miss.rule


def sentence_of(standing: Standing, miss: Violation) -> str:
    """Say which rule an operation breaks, and by how much."""
    floor, name, kind = _plan(standing).floor, miss.jobs[0], _kind(standing, miss)
    at = {key: floor.clock.text(time) for key, time in miss.times.items()}
    if kind == "deadline":
        over = floor.length_text(miss.times["end"] - miss.times["limit"])
        return f"{name} ends at {at['end']}, {over} after its deadline of {at['limit']}."
    if kind == "max wait":
        over = floor.length_text(
            miss.times["end" if miss.rule == "deadline" else "start"] - miss.times["limit"]
        )
        return f"{name} starts at {at['start']}, {over} later than its Max wait allows."
    if kind in (PIN, "fixed", "frozen", "running"):
        held = {
            PIN: "is pinned at",
            "fixed": "has its start fixed at",
            "frozen": "is frozen at",
            "running": "runs since",
        }
        return f"{name} {held[kind]} {at['limit']} on {miss.line}, but starts at {at['start']}."
    if kind == "forbidden changeover":
        after = f"follows {miss.jobs[1]}" if miss.jobs[1:] else "comes next"
        pair = f"from {miss.facts['old']} to {miss.facts['new']}"
        return f"{name} {after} on {miss.line}, but the changeover {pair} is forbidden."
    sentence = re.sub(r"\bjob (?=\{)", "", miss.sentence).replace("setup", "changeover")
    return replace(miss, sentence=sentence).in_words(floor.clock.text, floor.length_text) + "."


def _rivals(plan: CheckedPlan, job: int) -> list[int]:
    """Return the jobs with hard rules of their own that run ahead of one on its line, the nearest first."""
    slot, jobs = plan.slot_of[job], plan.floor.instance.jobs
    ahead = (each.job for each in reversed(plan.slots[slot.line]) if each.start < slot.start)
    return [j for j in ahead if j in plan.pins or (jobs[j].start, jobs[j].deadline) != (None, None)][
        :_NAMED_RIVALS
    ]


def _rule_of(plan: CheckedPlan, job: int) -> str:
    return "pinned" if job in plan.pins else how_it_is_held(plan.floor, job) or "deadline"


def _cause(standing: Standing, miss: Violation) -> tuple[str, list[int]]:
    """Return why a rule is broken, and the jobs that are in the way."""
    plan = _plan(standing)
    floor, job = plan.floor, plan.floor.instance.position[miss.jobs[0]]
    slot, limit, text = plan.slot_of[job], miss.times.get("limit", 0), floor.clock.text
    if miss.rule not in (PIN, "fixed start", "deadline", "greatest lag"):
        return "", []
    time, line = floor.working_time[slot.line], floor.lines[slot.line]
    if miss.rule == "deadline":
        if limit <= floor.book.now:
            return "That time had passed before now.", []
        if (soonest := plan.waits.soonest_ends[job]) > limit:
            return f"Even with nothing in its way it would end at {text(soonest)}.", []
    elif miss.rule != "greatest lag":
        if limit < floor.jobs[job].release:
            return f"It may not start before {text(floor.jobs[job].release)}.", []
        if time.before(limit) == time.before(limit + 1):
            return f"{line} does not work then.", []
    rivals = _rivals(plan, job)
    if miss.rule != "deadline":
        rivals = [
            j for j in rivals[:1] if time.before(plan.slot_of[j].end) + slot.changeover > time.before(limit)
        ]
    if not rivals:
        return (f"It {wait}." if (wait := plan.waits.of(job)) and miss.rule != "fixed start" else ""), []
    words = {"deadline": "has a deadline too", "fixed": "has a fixed start"}
    named = (
        f"{floor.jobs[j].id}, which {words.get(rule := _rule_of(plan, j), f'is {rule}')}" for j in rivals
    )
    return f"In its way on {line}: {'; '.join(named)}.", rivals


def _way_to_free(name: str, rule: str) -> Way | None:
    if rule in ("pinned", PIN):
        return {"text": f"Unpin {name}", "step": "unpin", "given": {"order": name}}
    if rule == "frozen":
        return {"text": "Shorten the freeze…", "form": "now"}
    if rule in ("deadline", "fixed", "max wait"):
        rule = "fixed start" if rule == "fixed" else rule
        return {
            "text": f"Let the {rule} of {name} go",
            "step": "waive",
            "given": {"order": name, "rule": rule},
        }
    return None


def misses_of(standing: Standing) -> list[dict[str, Any]]:
    """Return each broken rule with its `order`, its `text`, its `cause` and its `ways` out."""
    plan, found = _plan(standing), []
    floor, has_shifts = plan.floor, {line.name for line in standing.tables.model.lines if line.hours.shifts}
    for miss in sorted(plan.misses, key=lambda each: each.times["start"]):
        name, kind, (cause, rivals) = miss.jobs[0], _kind(standing, miss), _cause(standing, miss)
        ways = [
            _way_to_free(name, kind),
            *(_way_to_free(str(floor.jobs[j].id), _rule_of(plan, j)) for j in rivals),
        ]
        if kind == PIN:
            line = floor.lines[plan.slot_of[floor.instance.position[name]].line]
            given = {
                "order": name,
                "line": line,
                "start": floor.clock.face(miss.times["start"]),
                "insist": True,
            }
            ways.insert(0, {"text": "Pin it where it is", "step": "move", "given": given})
        if kind == "deadline" and miss.line in has_shifts and miss.times["limit"] > floor.book.now:
            ways.append({"text": "Add a shift…", "form": "shift", "given": {"line": miss.line}})
        if kind == "forbidden changeover":
            ways.append({"text": "Change the changeovers…", "form": "changeovers"})
        found.append(
            {
                "order": name,
                "rule": _TITLES.get(kind, kind).capitalize(),
                "text": sentence_of(standing, miss),
                "cause": cause,
                "ways": [*filter(None, ways)],
            }
        )
    return found
