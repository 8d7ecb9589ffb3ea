"""Links and tools for the time-indexed model, as rows on its binaries `ends_at[line, job, end]`."""

from collections import defaultdict
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
import pyomo.environ as pyo

from mipsched.core.schedule import Schedule
from mipsched.lines import START, Plant
from mipsched.lines.plan import plan_from_ends, schedule_of

from . import parts

Steps = Callable[[int], Any]
"""From a time on the clock to the expression that is 1 if something has happened by then."""


def _by_then(model: pyo.ConcreteModel, moments: list[tuple[int, Any]]) -> tuple[list[int], Steps]:
    """Return the distinct moments, and their steps. Each sum is a variable, which keeps the rows short."""
    at = defaultdict(list)
    for moment, run in moments:
        at[moment].append(run)
    times, sums = sorted(at), [0]
    for time in times:
        sums.append(total := model.so_far.add())
        model.adds_up.add(total == sums[-2] + pyo.quicksum(at[time]))
    return times, lambda time: sums[np.searchsorted(times, time, "right")]


def _runs(model: pyo.ConcreteModel) -> dict[int, list[tuple[int, int, Any]]]:
    runs = defaultdict(list)
    for (m, j, t), run in model.ends_at.items():
        runs[j].append((m, t, run))
    return runs


def links(model: pyo.ConcreteModel, plant: Plant) -> None:
    """By each time, the later event has happened only if the earlier one had a lag before.

    These are the disaggregated precedence rows of Christofides, Alvarez-Valdes and Tamarit.
    """
    if not any(plant.links_into):
        return
    model.so_far, model.adds_up = pyo.VarList(bounds=(0, 1)), pyo.ConstraintList()
    model.least_lag, model.greatest_lag, runs = pyo.ConstraintList(), pyo.ConstraintList(), _runs(model)

    @cache
    def event(j: int, percent: int) -> tuple[list[int], Steps]:
        """When a job has had this share of its duration. With 0, when it starts."""
        left = plant.length[:, j] - np.maximum(-(-plant.length[:, j] * percent // 100), 1)
        clock = [time.end_at for time in plant.working_time]
        return _by_then(model, [(int(clock[m](t - left[m])) - (not percent), run) for m, t, run in runs[j]])

    def in_order(rows: Any, first: tuple[list[int], Steps], then: tuple[list[int], Steps], lag: int) -> None:
        for time in then[0]:
            rows.add(then[1](time) <= first[1](time - lag))

    for j, own in enumerate(plant.links_into):
        for i, link in own:
            in_order(model.least_lag, event(i, link.percent), event(j, 0), link.min_lag)
            if link.percent < 100:
                in_order(model.least_lag, event(i, 100), event(j, 100), link.min_lag)
            if link.max_lag is not None:
                in_order(model.greatest_lag, event(j, 0), event(i, link.percent), -link.max_lag)


def tools(model: pyo.ConcreteModel, plant: Plant) -> None:
    """What a job holds before it starts hangs on the job before it, so such lines get arcs as well."""
    holders = [j for j, job in enumerate(plant.jobs) if job.tools]
    if not holders:
        return
    runs, lines = _runs(model), np.flatnonzero(plant.length[:, holders].any(axis=1)).tolist()
    arcs = _arcs(model, plant, lines, runs)
    last = max(int(plant.working_time[m].end_at(t)) for j in holders for m, t, _ in runs[j] or [(0, 1, None)])
    pairs = [(tool, j) for j in holders for tool in plant.jobs[j].tools]
    model.taken = pyo.Var(pairs, range(last), bounds=(0, 1))
    model.tool_is_taken, model.copies = pyo.ConstraintList(), pyo.ConstraintList()
    if not hasattr(model, "so_far"):
        model.so_far, model.adds_up = pyo.VarList(bounds=(0, 1)), pyo.ConstraintList()
    ended = {
        j: _by_then(model, [(int(plant.working_time[m].end_at(t)), x) for m, t, x in runs[j]])[1]
        for j in holders
    }
    for tool, j in pairs:
        for (m, i), arc in arcs[j].items():
            time, lead = plant.working_time[m], plant.length[m, j] + parts.setup(plant, m, i, j)[0]
            if i != START and tool in plant.jobs[i].tools:
                begun = ended[i]
            else:
                begun = _by_then(model, [(int(time.start_at(t - lead)), x) for k, t, x in runs[j] if k == m])[
                    1
                ]
            for t in range(last):
                model.tool_is_taken.add(model.taken[tool, j, t] >= begun(t) + arc - 1 - ended[j](t))
    for each in plant.tools:
        for t in range(last) if (own := [j for tool, j in pairs if tool == each.id]) else ():
            model.copies.add(pyo.quicksum(model.taken[each.id, j, t] for j in own) <= each.copies)


def _arcs(
    model: pyo.ConcreteModel, plant: Plant, lines: list[int], runs: dict[int, list[tuple[int, int, Any]]]
) -> dict[int, dict[tuple[int, int], Any]]:
    """Add binaries that say which job directly follows which, and return them by the later job."""
    jobs = {m: parts.jobs_on(plant, m) for m in lines}
    keys = [(m, i, j) for m in lines for i in (START, *jobs[m]) for j in jobs[m] if i != j]
    model.next_to = pyo.Var([key for key in keys if parts.setup(plant, *key)[0] >= 0], domain=pyo.Binary)
    model.neighbours, into, out_of = pyo.ConstraintList(), defaultdict[int, Any](dict), defaultdict(list)

    def on_line(m: int, j: int, weight: Callable[[int], int]) -> Any:
        return pyo.quicksum(weight(t) * run for line, t, run in runs[j] if line == m)

    for (m, i, j), arc in model.next_to.items():
        into[j][m, i] = arc
        out_of[m, i].append(arc)
        big_m = plant.working_time[m].horizon + 1
        before = 0 if i == START else on_line(m, i, int)
        model.neighbours.add(on_line(m, j, int) >= before + 1 - big_m * (1 - arc))
    for m in lines:
        for j in jobs[m]:
            arriving = pyo.quicksum(arc for (line, _), arc in into[j].items() if line == m)
            model.neighbours.add(arriving == on_line(m, j, lambda _: 1))
        for i in (START, *jobs[m]):
            if out_of[m, i]:
                model.neighbours.add(
                    pyo.quicksum(out_of[m, i]) <= (1 if i == START else on_line(m, i, lambda _: 1))
                )
    return into


def as_timed(plant: Plant, chosen: list[tuple[int, int, int]]) -> Schedule:
    """Return the schedule of the chosen (end, line, job), with each setup just before its job."""
    schedule, before = (
        schedule_of(plant, plan_from_ends(plant, [(m, j, t) for t, m, j in chosen])),
        dict[int, int](),
    )
    for row in schedule.rows:
        m, j = plant.line_position[row["machine"]], plant.position[str(row["job"])]
        time, setup = plant.working_time[m], max(parts.setup(plant, m, before.get(m, START), j)[0], 0)
        row.update(setup_start=int(time.start_at(time.before(row["start"]) - setup)), cleaned=False)
        before[m] = j
    return schedule
