"""Proves that a plant's hard rules cannot all hold, and finds a few jobs and rules that collide.

Each candidate is a relaxation of the plant, so CP-SAT's proof for it is one for the plant. A deletion filter
then drops jobs and rules for as long as the proof can be repeated.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ..core.run import Run
from ..core.schedule import Row, Schedule
from ..core.supervisor import OutOfTime
from .check import violations
from .cp_model import arcs_of
from .cp_search import is_infeasible
from .instance import FORBIDDEN, Order, Plant
from .relaxed import with_only

_RULES: dict[str, Any] = {
    "release": 0, "pausable": True, "deadline": None, "start": None, "after": (), "crew": {}, "tools": (),
}  # fmt: skip
"""Each field that can be a hard rule, with the value that waives it."""


@dataclass(frozen=True)
class ConflictParams:
    sizes: tuple[int, ...] = (6, 15, 40, 120, 400, 1500)
    """How many jobs around a broken rule are tried in turn. Most conflicts are tiny; overloads are large."""
    most_arcs: int = 100_000
    """A model with more takes longer to build than to solve. Setups are then left out of the candidate."""
    proof_share: float = 0.1
    """Of the time left, what one candidate gets."""
    filter_share: float = 0.4
    """Of the time left, what the deletion filter gets."""
    filter_steps: int = 20
    """One try of the filter gets so much less. If that is too little, the job or rule stays."""
    named: int = 8
    """A sentence names so many jobs. The table has them all."""


PARAMS = ConflictParams()


class Conflict(NamedTuple):
    """Jobs by index, each with only the rules that matter, and whether the changeovers do."""

    jobs: dict[int, Order]
    setups: bool


def _is_proven(run: Run[Plant], conflict: Conflict, seconds: float) -> bool:
    if not conflict.jobs:
        return False
    relaxed = with_only(run.instance, *conflict)
    if arcs_of(relaxed) > PARAMS.most_arcs:
        return False
    part = Run.alone(relaxed, run.budget.part(seconds), run.seed)
    try:
        return is_infeasible(part, minimises=False, parameters={"linearization_level": 2})
    except OutOfTime:
        return False


def _candidates(plant: Plant, nearest: Schedule) -> Iterator[Conflict]:
    """Growing sets of the jobs with hard rules, around the first that the `nearest` plan fails."""
    broken = [
        (each.times["limit"], plant.position[each.jobs[0]])
        for each in violations(plant, nearest)
        if "limit" in each.times
    ]
    if broken:
        when, culprit = min(broken)
        hard = [j for j, job in enumerate(plant.jobs) if {job.deadline, job.start} != {None} or j == culprit]
        shares_a_line = plant.length[plant.length[:, culprit] > 0].sum(axis=0) > 0

        def distance(j: int) -> tuple[bool, bool, bool, int]:
            job = plant.jobs[j]
            date = job.start if job.start is not None else job.deadline or 0
            return j != culprit, job.start is None and date > when, not shares_a_line[j], abs(date - when)

        hard.sort(key=distance)
        for size in sorted({1, *(min(size, len(hard)) for size in PARAMS.sizes)}):
            jobs = _with_earlier_jobs(plant, hard[:size])
            yield Conflict(jobs, setups=False)
            yield Conflict(jobs, setups=True)
    if any((matrix == FORBIDDEN).any() for matrix in plant.setup_time):
        one_of_each = np.unique(np.vstack([plant.family, plant.length > 0]), axis=1, return_index=True)[1]
        yield Conflict({j: replace(plant.jobs[j], **_RULES) for j in one_of_each.tolist()}, setups=True)
    yield Conflict(dict(enumerate(plant.jobs)), setups=True)


def _with_earlier_jobs(plant: Plant, jobs: list[int]) -> dict[int, Order]:
    found = {}
    for j in jobs:  # the list grows
        if j not in found:
            found[j] = plant.jobs[j]
            jobs += [i for i, _ in plant.links_into[j]]
    return found


def find_conflict(run: Run[Plant], nearest: Schedule) -> Iterator[Conflict | None]:
    """Try the candidates, yielding None after each that fails, and a proven conflict last if there is one."""
    for conflict in _candidates(run.instance, nearest):
        if run.incumbent or run.over:
            return
        if _is_proven(run, conflict, PARAMS.proof_share * run.budget.remaining):
            yield conflict
            return
        yield None


def reduced(run: Run[Plant], conflict: Conflict) -> Conflict:
    """Return a part of a proven conflict that is one too. Given the time, nothing more can be left out."""
    run = run.part(PARAMS.filter_share * run.budget.remaining)
    seconds = run.budget.remaining / PARAMS.filter_steps

    def best_of(smaller: Conflict) -> Conflict:
        return smaller if not run.over and _is_proven(run, smaller, seconds) else conflict

    if conflict.setups:
        conflict = best_of(conflict._replace(setups=False))
    size = len(conflict.jobs)
    while size > 1:
        size, order = (size + 1) // 2, list(conflict.jobs)[::-1]
        for dropped in (set(order[k : k + size]) for k in range(0, len(order), size)):
            conflict = best_of(
                conflict._replace(jobs={j: job for j, job in conflict.jobs.items() if j not in dropped})
            )
    ids = {str(job.id) for job in conflict.jobs.values()}
    for j, job in conflict.jobs.items():
        conflict.jobs[j] = replace(job, after=[link for link in job.after if str(link.job) in ids])
    for j in conflict.jobs:
        for rule in _rules_of(conflict.jobs[j]):
            waived = replace(conflict.jobs[j], **{rule: _RULES[rule]})
            conflict = best_of(conflict._replace(jobs=conflict.jobs | {j: waived}))
    return conflict


def _rules_of(job: Order) -> list[str]:
    return [rule for rule, waived in _RULES.items() if getattr(job, rule) != waived]


def conflict_rows(plant: Plant, conflict: Conflict) -> list[Row]:
    """Return a row for each rule of each job, or for a job that only has to run."""
    names = {"pausable": "may not pause", "start": "fixed start", "after": "link", "tools": "tool"}
    return [
        {
            "job": job.id,
            "rule": names.get(rule, rule),
            "time": getattr(job, rule) if rule in ("release", "deadline", "start") else None,
            "lines": ", ".join(_lines_of(plant, [j])),
        }
        for j, job in sorted(conflict.jobs.items())
        for rule in _rules_of(job) or ["must run"]
    ]


def describe(plant: Plant, conflict: Conflict) -> str:
    """Say in a sentence what collides."""
    jobs = [_with_rules(plant, job) for _, job in sorted(conflict.jobs.items())]
    lines = _lines_of(plant, conflict.jobs)
    causes = []
    if any(
        line.id in lines and (line.calendar.has_shifts or line.calendar.closed or line.available)
        for line in plant.lines
    ):
        causes.append("the working hours")
    if conflict.setups:
        forbidden = _forbidden(plant, conflict.jobs)
        causes.append(
            f"the changeovers (forbidden: {_listed(forbidden)})" if forbidden else "the changeover times"
        )
    if conflict.setups and len(conflict.jobs) == plant.size:
        causes += ["the cleaning"] * any(line.cleaning for line in plant.lines)
        causes += ["the setup crews"] * any(line.setup_crew for line in plant.lines)
    verb = "cannot run" if len(jobs) == 1 else "cannot all run"
    given = f", given {' and '.join(causes)}" if causes else ""
    return f"No plan keeps every hard rule: {_listed(jobs)} {verb} on {_listed(lines)}{given}."


def _with_rules(plant: Plant, job: Order) -> str:
    phrases = {
        "release": f"released at {plant.time_text(job.release)}",
        "pausable": "no pause",
        "deadline": f"deadline at {plant.time_text(job.deadline or 0)}",
        "start": f"start fixed at {plant.time_text(job.start or 0)}",
        "after": "after " + " and ".join(str(link.job) for link in job.after),
        "crew": "needs " + " and ".join(job.crew),
        "tools": "holds " + " and ".join(job.tools),
    }
    rules = ", ".join(phrases[rule] for rule in _rules_of(job))
    return f"{job.id} ({rules})" if rules else str(job.id)


def _lines_of(plant: Plant, jobs: Iterable[int]) -> list[str]:
    return [plant.lines[m].id for m in np.flatnonzero(plant.length[:, list(jobs)].any(axis=1))]


def _forbidden(plant: Plant, jobs: Mapping[int, Order]) -> list[str]:
    pairs, indices = set(), np.array(list(jobs))
    for m, matrix in enumerate(plant.setup_time):
        families = np.unique(plant.family[indices[plant.length[m, indices] > 0]])
        before = np.append(families, plant.first_family[m])
        rows, columns = np.nonzero(matrix[np.ix_(before, families)] == FORBIDDEN)
        pairs |= set(zip(before[rows].tolist(), families[columns].tolist(), strict=True))
    return [f"{plant.families[f]} to {plant.families[g]}" for f, g in sorted(pairs)]


def _listed(items: Sequence[str]) -> str:
    if len(items) > PARAMS.named:
        items = [*items[: PARAMS.named - 1], f"{len(items) - PARAMS.named + 1} more"]
    return " and ".join(filter(None, (", ".join(items[:-1]), items[-1])))
