"""The capacity bound: multipliers on the time of lines, crews and tools leave each order to itself.

It is the relaxation of Luh and Hoitomt (1993), which Baptiste, Flamini and Sourd (2008) use for the
just-in-time job shop. Setups and greatest lags are dropped.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ....core.budget import Budget
from ....core.schedule import Schedule
from ....numerics.dual_ascent import maximise
from ...calendars import FOREVER
from ...coupled.tables import capacities_of, needs_of
from ...coupled.windows import heads_of, latest_ends
from ...instance import Plant
from ...scales import delay_scale, typical_length
from ..batches.ascent import hats
from .routes import FAR, Routes, Scratch, cheapest_routes, trace_use

_SHARP = 1e-100


@dataclass(frozen=True)
class CapacityParams:
    stages: tuple[tuple[float, float], ...] = (
        (2, 1), (1, 0.4), (0.5, 0.15), (0.25, 0.06), (0.1, 0.03), (0, 0.01), (0, 0.004),
    )  # fmt: skip
    """How far apart the multipliers' knots are, in typical jobs, and the smoothing, in such a job's delay."""
    evaluations: tuple[int, int] = (20, 250)
    """The least and the most in a stage; between them, its share of the time left decides."""
    time_share: float = 0.03
    """Of the time left, for a stage."""
    most_states: int = 1_500_000
    """Of (job, line, cell). An evaluation then takes a fiftieth of a second."""
    horizon_margin: float = 1.1
    """The cells reach so many times as far as the plan. Later time is free."""
    corrections: int = 10
    """L-BFGS's memory. With a variable for each resource and cell, more costs as much as an evaluation."""


def _capacities(plant: Plant, edges: np.ndarray, worked: np.ndarray) -> np.ndarray:
    """By resource and cell, the time that it has. Lines come first, then crews and tools."""
    rows = list(np.diff(worked).astype(float))
    for times, sizes in capacities_of(plant):
        sums = np.append(0, np.cumsum(np.diff(times) * sizes[:-1].astype(float)))
        step = np.searchsorted(times, edges, "right") - 1
        rows.append(np.diff(sums[step] + (edges - times[step]) * sizes[step].astype(float)))
    return np.array(rows)


class CapacityAscent:
    """Raises the capacity bound of a coupled plant, whose `schedule` says how far to look."""

    params = CapacityParams()

    def __init__(self, plant: Plant, schedule: Schedule) -> None:
        self.plant, params, options = plant, self.params, int((plant.length > 0).sum())
        reach = int(params.horizon_margin * max(row["end"] for row in schedule.rows))
        reach = min(reach, plant.clock_horizon.end if plant.clock_horizon else reach)
        self.unit = unit = reach // max(params.most_states // options, 1) + 1
        self._edges = unit * np.arange(reach // unit + 1)
        self._worked = np.array([time.before(self._edges) for time in plant.working_time])
        self._capacity = _capacities(plant, self._edges, self._worked)
        self._routes, meters = self._laid_out()
        self._meter_line, self._meter_resource = np.array(meters, int).reshape(-1, 2).T
        cells = len(self._edges)
        self._work = Scratch(np.zeros((plant.size, cells)), np.zeros((options, cells), np.float32))

    def stages(self, budget: Budget, timed: bool = True) -> Iterator[int]:
        """Yield the bound after each stage. `timed` fits the stages to the budget."""
        multipliers, length = np.zeros(self._capacity.shape), typical_length(self.plant)
        for spacing, width in self.params.stages if multipliers.size else ():
            allowance = budget.part(self.params.time_share * budget.remaining if timed else math.inf)
            knots = hats(self._edges[:-1], max(spacing * length, self.unit), self._edges[-1])
            multipliers = self._climbed(
                multipliers, knots, width * max(delay_scale(self.plant), 1), budget, allowance
            )
            yield self._proven(multipliers)

    def _climbed(
        self, start: np.ndarray, knots: sparse.csr_array, width: float, budget: Budget, allowance: Budget
    ) -> np.ndarray:
        """Multipliers are by resource and cell, for a unit of time."""
        weights = np.maximum(knots.sum(axis=0), 1e-9)
        step = width / math.sqrt(typical_length(self.plant) * self.unit * weights.max())

        def at(point: np.ndarray) -> np.ndarray:
            return step * (knots @ point.reshape(len(start), -1).T).T

        def smoothed(point: np.ndarray) -> tuple[float, np.ndarray]:
            meters = self._meters(multipliers := at(point))
            value = cheapest_routes(self._routes, meters, width, self._work)
            trace_use(self._routes, self._work, meters)
            slope, used = -self._capacity, meters[:, :0:-1].cumsum(axis=1)[:, :0:-1]
            np.add.at(slope, self._meter_resource, used * np.diff(self._worked)[self._meter_line])
            return (value - (multipliers * self._capacity).sum()) / width, (
                slope @ knots
            ).ravel() * step / width

        def enough(done: int, *_: object) -> bool:
            least, most = self.params.evaluations
            return done >= most or (done >= least and allowance.expired)

        point = (start @ knots / weights / step).ravel()
        return at(
            maximise(
                smoothed, point, (0, np.inf), budget, enough, maxcor=self.params.corrections, ftol=0
            ).best
        )

    def _meters(self, multipliers: np.ndarray) -> np.ndarray:
        paid = multipliers[self._meter_resource] * np.diff(self._worked)[self._meter_line]
        return np.pad(paid, ((0, 0), (1, 1))).cumsum(axis=1)

    def _proven(self, multipliers: np.ndarray) -> int:
        meters, earned = self._meters(multipliers), (multipliers * self._capacity).sum()
        paid = cheapest_routes(self._routes, meters, _SHARP, self._work)
        # Far more than the rounding errors of sums of a few million doubles.
        size = paid + earned + meters[:, -1].max(initial=0) * self._routes.need_count.max(initial=0)
        return math.ceil(paid - earned - 1e-9 * size - 1e-9)

    def _laid_out(self) -> tuple[Routes, list[tuple[int, int]]]:
        """Return the routes, and each meter's line and resource."""
        plant, (needs, _), heads = self.plant, needs_of(self.plant), heads_of(self.plant)
        latest, place = latest_ends(plant, heads, None), np.argsort(plant.link_order)
        tables, used, links = [], list[list[tuple[int, ...]]](), list[list[tuple[int, ...]]]()
        meters: dict[tuple[int, int], int] = {}
        is_root = np.ones(plant.size, bool)
        for j in plant.link_order:
            for m in np.flatnonzero(plant.length[:, j]).tolist():
                tables.append(self._option(m, j, int(heads.end[m, j]), latest[j]))
                own = {len(plant.lines) + r: needs[j, r] for r in np.flatnonzero(needs[j]).tolist()}
                own |= {} if plant.lines[m].unlimited else {m: 1}
                used.append([(meters.setdefault((m, r), len(meters)), count) for r, count in own.items()])
            links.append([])
            for i, link in plant.links_into[j]:
                if is_root[place[i]]:
                    is_root[place[i]] = False
                    links[-1].append((place[i], link.min_lag, link.percent < 100))
        options = np.count_nonzero(plant.length, axis=0)[list(plant.link_order)]
        by_option = np.append(0, options.cumsum()), *map(np.array, zip(*tables, strict=True))
        fields = *by_option, *_ranges(used, 2), *_ranges(links, 3), is_root, self.unit
        return Routes._make(fields), list(meters)

    def _option(self, m: int, j: int, first: int, latest: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """By the cell of a job's end on a line: its least cost, its latest start, and `used_from`."""
        plant, time, worked = self.plant, self.plant.working_time[m], self._worked[m]
        length, last = plant.length[m, j], min(plant.end_windows[1][m, j], time.before(min(latest, FOREVER)))
        low = np.maximum(time.before(self._edges - 1) + 1, first)
        high = np.minimum(np.append(time.before(self._edges[1:] - 1), time.horizon), last)
        on_time = time.before(plant.dates.due_from[j])
        ends = (np.clip(on_time + more, np.minimum(low, high), high) for more in (0, 1))
        cost = np.where(low <= high, np.minimum(*(plant.end_costs(m, j, end) for end in ends)), FAR)
        start, cell = np.maximum(high - length, 0), np.arange(len(worked))
        inside = np.clip(np.searchsorted(worked, start, "right") - 1, 0, len(worked) - 1)
        share = (start - worked[inside]) / np.maximum(np.diff(worked, append=FOREVER)[inside], 1)
        # An end past the last cell may be so late that the job takes none of the time that has a price.
        used_from = np.where(cell < cell[-1], np.minimum(inside + share, cell), cell)
        return cost, time.start_at(start), used_from


def _ranges(groups: list[list[tuple[int, ...]]], fields: int) -> tuple[np.ndarray, ...]:
    """Return where each group begins, and a column for each field."""
    rows = np.array([row for group in groups for row in group], np.int64).reshape(-1, fields)
    return np.cumsum([0, *map(len, groups)]), *np.ascontiguousarray(rows.T.copy())
