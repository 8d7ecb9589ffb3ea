"""A coupled plant's links, crews, tools and cleaning as flat arrays for kernels."""

from collections.abc import Sequence
from graphlib import TopologicalSorter
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ...numerics.compiled import inlined
from ..arrays import Arrays, arrays_of, window_at
from ..calendars import FOREVER
from ..instance import Plant


def record(*names: str) -> np.dtype:
    """A record of whole numbers."""
    return np.dtype([(name, np.int64) for name in names], align=True)


LINK = record("job", "min_lag", "max_lag", "percent")
"""`job` is the one at the other end."""
JOB = record(
    "head", "size", "first_link", "first_successor", "first_need", "first_sibling", "siblings", "stage"
)
"""Jobs that greatest lags tie together are a unit, of `size` jobs from its `head`. The jobs of a
route, which links join in any way, are siblings, and `stage` counts them. A last record ends the
ranges of the one before."""
LINE = record(
    *("every", "cleaning_time", "cleaning_cost", "since", "unbroken", "unlimited"),
    *("shares", "has_setups", "first_need", "shift"),
)
"""It `shares` if it may use a crew or a tool."""
RESOURCE = record("is_tool", "first_step", "first_line")
STEP = record("time", "size")
"""A resource has this size from this time on. Its last step lies at `FOREVER`."""

_LONGEST_ROUTE = 30
"""A longer one is cut into such parts, since a move takes a whole route along."""


class Couplings(NamedTuple):
    """Crews and tools are resources, in that order."""

    jobs: np.ndarray
    links: np.ndarray
    successors: np.ndarray
    members: np.ndarray
    """All jobs, each unit's in a row, in an order that keeps the links."""
    siblings: np.ndarray
    lines: np.ndarray
    needs: np.ndarray
    """The resources of each job, and then those of each line's setups."""
    job_need: np.ndarray
    """By job and resource, how many."""
    setup_need: np.ndarray
    resources: np.ndarray
    steps: np.ndarray
    users: np.ndarray
    """The lines that may use each resource."""
    buckets: np.ndarray
    """By line, and the clock shifted right by its `shift`: the first window to look at."""


_KNOWN: "WeakKeyDictionary[Plant, Couplings]" = WeakKeyDictionary()


def couplings_of(plant: Plant) -> Couplings:
    """Return the plant's tables, which are built once."""
    if plant not in _KNOWN:
        _KNOWN[plant] = _built(plant)
    return _KNOWN[plant]


def _offsets(groups: Sequence[Any], first: int = 0) -> np.ndarray:
    return first + np.cumsum([0, *map(len, groups)])


def _joined(groups: Sequence[Any], kind: Any = np.int64) -> np.ndarray:
    return np.array([each for group in groups for each in group], kind)


def _built(plant: Plant) -> Couplings:
    jobs, into, out_of = np.zeros(plant.size + 1, JOB), [], [list[Any]() for _ in plant.jobs]
    for j, links in enumerate(plant.links_into):
        into.append(
            [(i, e.min_lag, FOREVER if e.max_lag is None else e.max_lag, e.percent) for i, e in links]
        )
        for i, *rest in into[j]:
            out_of[i].append((j, *rest))
    jobs["first_link"], jobs["first_successor"] = _offsets(into), _offsets(out_of)
    units, routes = units_of(plant), routes_of(plant)
    for unit in units:
        jobs["head"][unit], jobs["size"][unit] = unit[0], len(unit)
    for first, route in zip(_offsets(routes), routes, strict=False):
        jobs["first_sibling"][route], jobs["siblings"][route] = first, len(route)
        jobs["stage"][route] = range(len(route))
    job_need, setup_need = needs_of(plant)
    needs = [np.flatnonzero(row) for row in (*job_need, *setup_need)]
    may_use = ((plant.length > 0).astype(float) @ (job_need > 0) > 0) | (setup_need > 0)
    lines, buckets = _lines(plant)
    jobs["first_need"], lines["first_need"] = _offsets(needs)[: plant.size + 1], _offsets(needs)[plant.size :]
    lines["shares"][:-1] = may_use.any(axis=1)
    steps = [[*zip(*each, strict=True), (FOREVER, 0)] for each in capacities_of(plant)]
    for crew, own in zip(plant.crews, steps, strict=False):
        if plant.clock_horizon and any(shift.calendar.has_shifts for shift in crew.all_shifts):
            own.insert(-1, (plant.clock_horizon.end + 1, 0))  # its later shifts are not listed
    users, resources = [np.flatnonzero(column) for column in may_use.T], np.zeros(len(steps) + 1, RESOURCE)
    resources["is_tool"][len(plant.crews) :] = 1
    resources["first_step"], resources["first_line"] = _offsets(steps), _offsets(users)
    return Couplings(
        *(jobs, _joined(into, LINK), _joined(out_of, LINK), _joined(units), _joined(routes)),
        *(
            lines,
            _joined(needs),
            job_need,
            setup_need,
            resources,
            _joined(steps, STEP),
            _joined(users),
            buckets,
        ),
    )


def needs_of(plant: Plant) -> tuple[np.ndarray, np.ndarray]:
    """Return how many of each resource each job takes, and each line's setups."""
    crews = {crew.id: r for r, crew in enumerate(plant.crews)}
    tools = {tool.id: r for r, tool in enumerate(plant.tools, len(crews))}
    need = np.zeros((plant.size + len(plant.lines), len(crews) + len(tools)), np.int32)
    for row, people in zip(
        need, [*(j.crew for j in plant.jobs), *(e.setup_crew for e in plant.lines)], strict=True
    ):
        row[[crews[name] for name in people]] = np.minimum(list(people.values()), 2**31 - 1)
    for row, job in zip(need, plant.jobs, strict=False):
        row[[tools[name] for name in job.tools]] = 1
    return need[: plant.size], need[plant.size :]


def capacities_of(plant: Plant) -> list[tuple[np.ndarray, np.ndarray]]:
    """Return for each resource the times at which its size changes, from 0, and its size from each on."""
    return [
        *plant.staffing.values(),
        *((np.zeros(1, np.int64), np.array([tool.copies])) for tool in plant.tools),
    ]


def _groups(
    plant: Plant, pairs: list[tuple[int, int]], connection: str
) -> tuple[np.ndarray, list[list[int]]]:
    """Return each job's component in a graph, and each component's jobs in the order of their links."""
    graph = sparse.csr_array(([1] * len(pairs), np.reshape(pairs, (-1, 2)).T.astype(int)), (plant.size,) * 2)
    count, label = connected_components(graph, connection=connection)
    groups: list[list[int]] = [[] for _ in range(count)]
    for j in plant.link_order:
        groups[label[j]].append(j)
    return label, groups


def units_of(plant: Plant) -> list[list[int]]:
    """Return the jobs that greatest lags tie together, with any on a path between them, in order of links."""
    links = [(i, j, link) for j, own in enumerate(plant.links_into) for i, link in own]
    arcs = [(i, j) for i, j, _ in links] + [(j, i) for i, j, link in links if link.max_lag is not None]
    label, units = _groups(plant, arcs, "strong")
    before = {
        k: {label[i] for j in unit for i, _ in plant.links_into[j]} - {k} for k, unit in enumerate(units)
    }
    return [units[k] for k in TopologicalSorter(before).static_order()]


def routes_of(plant: Plant) -> list[list[int]]:
    """Return the jobs of each order, or of each set that links join if they name no order."""
    jobs, pairs = plant.jobs, [(i, j) for j, own in enumerate(plant.links_into) for i, _ in own]
    routes = _groups(plant, [(i, j) for i, j in pairs if jobs[i].order == jobs[j].order], "weak")[1]
    return [route[k : k + _LONGEST_ROUTE] for route in routes for k in range(0, len(route), _LONGEST_ROUTE)]


def _lines(plant: Plant) -> tuple[np.ndarray, np.ndarray]:
    lines, buckets, offset = np.zeros(len(plant.lines) + 1, LINE), np.zeros_like(arrays_of(plant).buckets), 0
    for m, (own, line, time) in enumerate(zip(lines, plant.lines, plant.working_time, strict=False)):
        own["every"], own["unbroken"], own["unlimited"] = FOREVER, not line.setups_pause, line.unlimited
        own["has_setups"] = plant.setup_time[m].any() or plant.setup_cost[m].any()
        if cleaning := line.cleaning:
            own["every"], own["since"] = cleaning.every, cleaning.since
            own["cleaning_time"], own["cleaning_cost"] = cleaning.time, cleaning.cost
        own["shift"] = shift = (int(time.end_at(time.horizon)) // buckets.shape[1]).bit_length()
        buckets[m] = offset + time.window_of(time.before(np.arange(buckets.shape[1]) << shift))
        offset += len(time.opens)
    return lines, buckets


@inlined
def window_from(data: Arrays, tables: Couplings, line: int, time: int) -> Any:
    """Return the window in which a line works at a time on the clock, or else its next one."""
    k = tables.buckets[line, min(max(time, 0) >> tables.lines[line].shift, tables.buckets.shape[1] - 1)]
    while data.windows[k].end + data.windows[k].behind <= time:
        k += 1
    return data.windows[k]


@inlined
def worked_before(data: Arrays, tables: Couplings, line: int, time: int) -> int:
    """Return a line's working time before a time on the clock."""
    window = window_from(data, tables, line, time)
    return max(time - window.behind, window.start)


@inlined
def end_on_clock(data: Arrays, line: int, end: int) -> int:
    """Return when work ends that is over at this working time."""
    return end + window_at(data, line, end).behind


@inlined
def start_on_clock(data: Arrays, line: int, start: int) -> int:
    """Return when work starts that has this working time before it."""
    return start + window_at(data, line, start + 1).behind
