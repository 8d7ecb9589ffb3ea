"""Holds the running and the frozen orders in their places."""

from dataclasses import replace

import numpy as np

from ...files.doubts import Doubt
from ...files.written_numbers import UNITS
from ...lines import WorkingTime
from ...single_machine.instance import Job
from .account import Account
from .progress import Progress
from .ticks import TickedPlant
from .wording import listed

Sequences = dict[int, list[tuple[int, int]]]
"""By line, the orders and their wanted starts."""


def hold_in_place(plant: TickedPlant, progress: Progress, account: Account, origin: str) -> frozenset[int]:
    """Fix the running and the frozen orders, and return them. One that cannot stay put is a doubt."""
    tick, position = UNITS[plant.clock.tick], {order.job.id: j for j, order in enumerate(plant.orders)}
    sequences: Sequences = {}
    for m, line in enumerate(plant.lines):
        held = [(name, progress.running[name][1]) for name in progress.running_on(line.name)]
        held += [(name, progress.rows[name].start or 0) for name in progress.frozen.get(line.name, ())]
        for name, start in held:
            order = plant.orders[j := position[name]]
            if line.name not in order.durations:
                cause = f"order {name} can no longer run on {line.name}, so it is planned afresh"
                account.doubts.append(Doubt(cause, origin=origin))
            elif name in progress.running or order.start is None:
                if name in progress.running:
                    _keep_running(plant, m, j, start // tick)
                sequences.setdefault(m, []).append((j, start // tick))
        if (coming := progress.next_up.get(line.name)) and line.available * tick <= progress.now:
            row = progress.rows[coming]
            if progress.has_begun_changeover(row):
                done = line.hours.worked(plant.clock, row.changeover_start or 0, progress.now)
                _leave_only(
                    plant, m, position[coming], max((row.changeover or 0) - done, 0) // tick, row.cleaned
                )
            _credit_changeover(plant, m, position[coming], (row.start or 0) // tick)
    delayed = _freeze(plant, sequences, progress.now // tick) if sequences else []
    if delayed := [j for j in delayed if plant.orders[j].job.id not in progress.running]:
        cause = (
            f"frozen order(s) {listed([plant.orders[j].job.id for j in delayed])} cannot start as planned. "
            "They keep their line and sequence, and start as soon as they can"
        )
        account.doubts.append(Doubt(cause, origin=origin))
    return frozenset(j for sequence in sequences.values() for j, _ in sequence)


def _keep_running(plant: TickedPlant, m: int, j: int, start: int) -> None:
    """Let an order go on that is set up and running on a line."""
    line, order = plant.lines[m], plant.orders[j]
    nothing = np.zeros_like(line.first_times)
    plant.lines[m] = line._replace(
        available=min(start, line.available) if line.rules.get("unlimited") else start,
        family=None,
        first_times=nothing,
        first_costs=nothing,
    )
    plant.orders[j] = order._replace(job=replace(order.job, release=start), start=None)


def _leave_only(plant: TickedPlant, m: int, j: int, rest: int, is_cleaning: bool) -> None:
    """Go on with a changeover that the plan had begun. A cleaning is finished whichever order comes next."""
    line, family = plant.lines[m], plant.orders[j].family
    times, rules = line.first_times.copy(), dict(line.rules)
    if is_cleaning and "cleaning" in rules:
        times[times >= 0], rules["cleaning"] = (
            np.maximum(times[times >= 0], rest),
            replace(rules["cleaning"], since=0),
        )
    elif not 0 <= rest < times[family]:
        return
    times[family] = rest
    plant.lines[m] = line._replace(
        family=f"changing to {plant.families[family]}", first_times=times, rules=rules
    )


def _credit_changeover(plant: TickedPlant, m: int, j: int, start: int) -> None:
    """If a changeover has begun for an order that was to start at `start`, leave only its rest."""
    line, family = plant.lines[m], plant.orders[j].family
    weeks = start * UNITS[plant.clock.tick] // UNITS["week"] + 1 + line.hours.weeks_to_last_date(plant.clock)
    rest = int(WorkingTime(line.hours.calendar(plant.clock, weeks), line.available, start, 1).before(start))
    if start >= line.available and rest < line.first_times[family]:
        first_times = line.first_times.copy()
        first_times[family] = rest
        plant.lines[m] = line._replace(
            family=f"changing to {plant.families[family]}", first_times=first_times
        )


def _freeze(plant: TickedPlant, sequences: Sequences, now: int) -> list[int]:
    """Fix each line's (order, start) pairs. Return the orders that had to start later than that."""
    wanted = {j: (m, start) for m, sequence in sequences.items() for j, start in sequence}
    for j, (m, start) in wanted.items():
        order, name = plant.orders[j], plant.lines[m].name
        job = replace(order.job, release=max(order.job.release, start))
        plant.orders[j] = order._replace(job=job, durations={name: order.durations[name]})
    if any(line.rules for line in plant.lines) or any(order.rules for order in plant.orders):
        return _freeze_together(plant, sequences)
    free_plant, delayed = (
        replace(plant, orders=[each._replace(deadline=None) for each in plant.orders]).plant(),
        [],
    )
    for m, sequence in sequences.items():
        time, before, free = free_plant.working_time[m], free_plant.first_family[m], 0
        for j, start in sequence:
            length, spans = free_plant.length[m, j], free_plant.allowed_ends(m, j)
            soonest = free + max(free_plant.setup_time[m][before, free_plant.family[j]], 0) + length
            free = max(soonest, spans[min(np.searchsorted(spans[:, 1], soonest), len(spans) - 1), 0])
            plant.orders[j], before = (
                plant.orders[j]._replace(start=int(time.start_at(free - length))),
                free_plant.family[j],
            )
            delayed += [j] * (plant.orders[j].start != start)
            if (end := int(time.end_at(free))) < now:  # the next changeover cannot lie in the past
                tick, line = UNITS[plant.clock.tick], plant.lines[m]
                plant.lines[m] = line._replace(hours=line.hours.closed(end * tick, now * tick))
    return delayed


def _freeze_together(plant: TickedPlant, sequences: Sequences) -> list[int]:
    """Where lines depend on each other, the held orders are timed as a plant of their own."""
    from ...lines.timing import best_schedule

    held = [pair for m in range(len(plant.lines)) for pair in sequences.get(m, ())]
    names, alone = {plant.orders[j].job.id for j, _ in held}, []
    for j, _ in held:
        order = plant.orders[j]
        links = tuple(
            replace(link, max_lag=None) for link in order.rules.get("after", ()) if link.job in names
        )
        alone.append(
            order._replace(
                job=Job(order.job.id, 0, order.job.release),
                deadline=None,
                rules={**order.rules, "after": links},
            )
        )
    places = iter(range(len(held)))
    rows = best_schedule(
        replace(plant, orders=alone).plant(),
        [[next(places) for _ in sequences.get(m, ())] for m in range(len(plant.lines))],
    ).rows
    starts = {row["job"]: row["start"] for row in rows}
    for j, _ in held:
        plant.orders[j] = plant.orders[j]._replace(start=starts[plant.orders[j].job.id])
    return [j for j, start in held if plant.orders[j].start != start]
