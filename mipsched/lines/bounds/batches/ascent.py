"""Moves the multipliers of the batch bound by L-BFGS on its smoothed value, on ever finer cells.

The multipliers pull against each other along narrow valleys: dearer time needs higher multipliers for the
jobs that run then. So besides each alone, the ascent can move whole stretches of time with their jobs.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import sparse

from ....core.budget import Budget
from ....core.chores import Chores
from ....numerics.dual_ascent import maximise
from ...instance import Plant
from ...scales import typical_length
from ..first_multipliers import PlanGuide
from ..groups import groups_with_jobs
from .line import BatchLine


@dataclass(frozen=True)
class BatchParams:
    """Lengths are multiples of a typical job's, and widths of `PlanGuide.scale`."""

    stages: tuple[tuple[float, float], ...] = (
        (1, 0.15), (1, 0.08), (1, 0.04), (0.5, 0.02), (0.5, 0.01), (0.25, 0.006), (0.25, 0.003),
    )  # fmt: skip
    """The length of a cell and the smoothing width. Each stage leaves the next near its optimum."""
    evaluations: tuple[int, int] = (30, 150)
    """The least and the most in a stage; between them, its share of the time left decides."""
    sure_stages: int = 4
    """The time is shared out so that so many get their turn. A narrower width needs more evaluations."""
    least_gain: float = 0.003
    """The last stage is repeated, with new anchors, while it closes this share of the gap."""
    most_placements: int = 6_000_000
    """An evaluation then takes a tenth of a second, and the cells are made no finer."""
    most_cells: int = 5000
    """Of one line. It matters where a few jobs lie far apart in time."""
    job_width: float = 0.8
    """Shared among the jobs of a batch, so that together they blur its cost as much as the path does."""
    setup_toll: float = 0.5
    job_toll: float = 0.25
    """Smoothing makes each batch and job cheaper by about this share of its width, which they pay back."""
    idle_width: float = 0.1
    """For the value of a job's length of time. Wider, and slack time would be visibly dear."""
    family_stretch: float = 3
    """The time multipliers of one family move as one over this length, about a batch's."""
    family_step: float = 0.5
    """Such moves touch more, so they are scaled down to even the curvature."""
    line_stretches: tuple[tuple[float, float], ...] = ((3, 0.5), (12, 0.3))
    """Lengths over which a whole line's time multipliers move with its jobs, each with its scaling."""
    corrections: int = 12
    """L-BFGS's memory. With a variable for each family and cell, more costs as much as an evaluation."""


def hats(times: np.ndarray, spacing: float, span: float) -> sparse.csr_array:
    """Interpolate at `times` between knots that lie `spacing` apart from 0 to `span`."""
    knots = int(span / spacing) + 2
    place, rows = np.clip(times / spacing, 0, knots - 1.001), np.arange(len(times))
    below = place.astype(int)
    weights = np.concatenate([1 + below - place, place - below])
    return sparse.csr_array(
        (weights, (np.tile(rows, 2), np.concatenate([below, below + 1]))), (len(times), knots)
    )


class _DualisedLine:
    """A line with the multipliers of its cells, and where its jobs run in the latest blend of paths."""

    def __init__(
        self, line: BatchLine, time_multipliers: np.ndarray, middle: np.ndarray, share: np.ndarray
    ) -> None:
        self.line, self.time_multipliers, self.middle, self.share = line, time_multipliers, middle, share

    def refined(self, line: BatchLine) -> "_DualisedLine":
        old, sums = self.line, np.pad(self.time_multipliers.cumsum(axis=1), ((0, 0), (1, 0)))
        time_multipliers = np.diff([np.interp(line.edges, old.edges, row) for row in sums])
        # Short jobs come back on finer cells. They take after their neighbours.
        nearest = np.minimum(np.searchsorted(old.jobs, line.jobs), len(old.jobs) - 1)
        rows = np.zeros(line.groups, int)
        rows[line.members["group"]] = old.members["group"][nearest]
        return _DualisedLine(line, time_multipliers[rows], self.middle[nearest], self.share[nearest])

    def directions(self, length: float, jobs: int, params: BatchParams) -> sparse.csr_array:
        """Return what each variable does to the jobs' multipliers, and then to those of time."""
        line = self.line
        span, cells = line.edges[-1] - line.edges[0], line.edges[:-1] + line.widths / 2 - line.edges[0]
        by_width, each_group = sparse.diags_array(line.widths / length), sparse.eye_array(line.groups)
        family = params.family_step * by_width @ hats(cells, params.family_stretch * length, span)
        common, with_jobs = (
            sparse.hstack(
                [step * hats(times, stretch * length, span) for stretch, step in params.line_stretches]
            )
            for times in (cells, self.middle - line.edges[0])
        )
        members = (line.jobs, np.arange(len(line.jobs)))
        work = sparse.csr_array(
            (self.share * line.members["length"] / length, members), (jobs, len(line.jobs))
        )
        own = sparse.kron(each_group, sparse.hstack([by_width.sqrt(), family]))
        blocks = [[None, work @ with_jobs], [own, sparse.vstack([by_width @ common] * line.groups)]]
        return sparse.block_array(blocks, format="csr")

    def follow_the_flow(self) -> None:
        line, (runs, middles) = self.line, self.line.use.T
        seen = runs > 1e-3
        self.middle[seen] = np.interp(middles[seen] / runs[seen], np.arange(len(line.edges)), line.edges)
        self.share = np.minimum(line.count * runs, 1)


class PlantBatchAscent:
    """Raises the batch bound of a plant. `multipliers` are the jobs' latest, and `bound` the best value."""

    params = BatchParams()

    def __init__(self, plant: Plant, start: PlanGuide, chores: Chores | None = None) -> None:
        self._chores = chores or Chores()
        self.plant, self.start, self.multipliers, self.bound = plant, start, start.multipliers, -math.inf
        self._length, self._unit = typical_length(plant), 0
        self._lines: list[_DualisedLine] = []

    @property
    def has_setups(self) -> bool:
        """Whether a line has more than one group. If not, the job bound is the stronger."""
        return any(each.line.groups > 1 for each in self._lines)

    def time_values(self) -> np.ndarray:
        """For each job, the value of a unit of time where it runs in the latest blend of paths."""
        time_multipliers, shares = np.zeros((2, self.plant.size))
        for each in self._lines:
            line = each.line
            cells = np.clip(np.searchsorted(line.edges, each.middle) - 1, 0, len(line.widths) - 1)
            time_multipliers[line.jobs] += (
                each.share * each.time_multipliers[line.members["group"], cells] / line.widths[cells]
            )
            shares[line.jobs] += each.share
        return np.maximum(time_multipliers, 0) / np.maximum(shares, 1e-3)

    def stages(self, budget: Budget, ceiling: float, timed: bool = True) -> Iterator[int]:
        """Yield the bound after each stage. `timed` fits the stages to the budget."""
        params, done = self.params, 0
        while not budget.expired:
            cell, width = params.stages[min(done, len(params.stages) - 1)]
            self._lay_out(max(1, int(cell * self._length)))
            seconds = budget.remaining / max(params.sure_stages - done, 1.1) if timed else math.inf
            before = self.bound
            self._climb(width * self.start.scale, budget, budget.part(seconds))
            self.bound = max(self.bound, self._proven())
            yield math.ceil(self.bound)
            done += 1
            if done > len(params.stages) and self.bound - before <= params.least_gain * (ceiling - before):
                return

    def _lay_out(self, unit: int) -> None:
        plant, start = self.plant, self.start
        groups = groups_with_jobs(plant)
        states = sum(np.count_nonzero(plant.length[lines[0]]) * start.horizons[lines[0]] for lines in groups)
        unit = max(unit, 2 * int(states) // self.params.most_placements + 1)
        unit = max(unit, max(start.horizons) // self.params.most_cells + 1)
        if self._unit and unit > 0.75 * self._unit:
            return
        self._unit = unit
        for k, lines in enumerate(groups):
            line = BatchLine(plant, lines[0], len(lines), unit, start.horizons[lines[0]])
            if k < len(self._lines):
                self._lines[k] = self._lines[k].refined(line)
            else:
                middle = plant.working_time[lines[0]].before(start.middle[line.jobs]).astype(float)
                share = np.isin(start.line[line.jobs], lines).astype(float)
                self._lines.append(
                    _DualisedLine(line, np.zeros((line.groups, len(line.widths))), middle, share)
                )
        self._escape = np.min([each.line.escape for each in self._lines], axis=0)

    def _climb(self, width: float, budget: Budget, allowance: Budget) -> None:
        params, n, lines, length = self.params, self.plant.size, self._lines, max(self._length, self._unit)
        job_width = width * (min(params.job_width / self.start.batch_size, 1) if self.has_setups else 1)
        idle_widths = [params.idle_width * width * each.line.widths / length for each in lines]
        toll = params.setup_toll * width
        for each in lines:
            each.line.anchor_at(each.middle)
        parts = [each.directions(length, n, params) for each in lines]
        top = sparse.hstack([sparse.eye_array(n), *(part[:n] for part in parts)])
        time_multipliers = sparse.block_diag([sparse.csr_array((0, n)), *(part[n:] for part in parts)])
        directions = sparse.vstack([top, time_multipliers], format="csr")
        floors = (
            np.maximum(each.time_multipliers, -idle).ravel()
            for each, idle in zip(lines, idle_widths, strict=True)
        )
        base, cuts = (
            np.concatenate([self.multipliers, *floors]),
            np.cumsum([n, *(each.time_multipliers.size for each in lines)]),
        )

        def smoothed(point: np.ndarray) -> tuple[float, np.ndarray]:
            self.multipliers, *flat, _ = np.split(base + width * (directions @ point), cuts)
            # A job earns its multiplier only up to what it costs off the paths.
            excess = np.maximum(self.multipliers - self._escape + job_width, 0) / job_width
            near = np.minimum(excess, 1)
            value, slopes = (self.multipliers - job_width * near * (excess - near / 2)).sum(), [1 - near]
            works, credits = [], self.multipliers - params.job_toll * job_width
            for each, own, idle in zip(lines, flat, idle_widths, strict=True):
                each.time_multipliers = own = own.reshape(each.time_multipliers.shape)
                works.append(partial(each.line.smoothed, credits, own, job_width, width, idle, toll))
            for each, (cost, slope) in zip(lines, self._chores.do(works), strict=True):
                line = each.line
                value += line.count * cost
                slopes[0][line.jobs] -= line.count * line.use[:, 0]
                slopes.append(line.count * slope.ravel())
            return value / width, np.concatenate(slopes) @ directions

        def enough(done: int, _best: np.ndarray, _value: float) -> bool:
            least, most = params.evaluations
            return (
                done >= most
                or (done >= least and allowance.expired)
                or budget.remaining < 0.05 * allowance.elapsed
            )

        start = np.zeros(directions.shape[1])
        smoothed(maximise(smoothed, start, None, budget, enough, maxcor=params.corrections, ftol=0).best)
        for each in lines:
            each.follow_the_flow()

    def _proven(self) -> float:
        multipliers = np.minimum(self.multipliers, self._escape)
        value, size = multipliers.sum(), np.abs(multipliers).sum()
        for each in self._lines:
            time_multipliers = np.maximum(each.time_multipliers, 0)
            cost = each.line.count * each.line.sharp(multipliers, time_multipliers)
            value, size = value + cost, size + abs(cost) + each.line.count * time_multipliers.sum()
        # Far more than the rounding errors of sums of a few million doubles.
        return float(value - 1e-9 * size - 1e-9)
