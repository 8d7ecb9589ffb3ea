"""Parts of a plan to anneal afresh: the jobs around some time, on a few lines that share work."""

from dataclasses import dataclass

import numpy as np

from ...core.schedule import Schedule
from ..instance import MAX_COST, Plant
from ..walks import Region


@dataclass(frozen=True)
class RegionParams:
    jobs: tuple[int, int] = (40, 200)
    """The least and the most in one. Fewer cannot form other batches, and more seldom all come out well."""
    lines: tuple[int, int] = (2, 5)
    urgent_chance: float = 0.5
    """A region lies around the due date of a job that is drawn by its lateness, and that job is urgent. On
    full lines it comes forward only if everything is planned anew around it."""
    urgency: int = 8


def log_uniform(choices: np.random.Generator, low: float, high: float) -> float:
    """Draw a number such that each doubling is as likely."""
    return float(low * (high / low) ** choices.random())


class Regions:
    """Draws regions of one plant's schedules."""

    params = RegionParams()

    def __init__(self, plant: Plant, scale: float, choices: np.random.Generator) -> None:
        """Lateness that costs less than `scale` in all is seldom worth a region of its own."""
        self._plant, self._scale, self._choices = plant, scale, choices
        self._runs = (plant.length > 0).astype(np.float32)
        self._schedule: Schedule | None = None
        span = max(int(time.end_at(time.horizon)) for time in plant.working_time) + abs(plant.dates.due)
        self._may_be_urgent = float(self.params.urgency) * plant.dates.late_weight * span < MAX_COST

    def drawn(self, schedule: Schedule) -> Region:
        """Return a random region. A batch is in it whole or not at all."""
        params, choices = self.params, self._choices
        if schedule is not self._schedule:
            self._read(schedule)
        size = round(log_uniform(choices, *params.jobs))
        lateness, urgency = self._lateness.sum(), None
        if choices.random() < params.urgent_chance * min(lateness / self._scale, 1):
            centre = choices.choice(len(self._line), p=self._lateness / lateness)
            rank = np.searchsorted(np.sort(self._ends), self._plant.dates.due[centre])
            urgency = np.where(np.arange(len(self._line)) == centre, params.urgency, 1)
        else:
            rank = self._rank[centre := choices.choice(len(self._line))]
        distance = abs(self._rank - rank)
        distance[centre] = 0
        here = np.flatnonzero(self._on_lines_around(centre, distance <= size))
        nearest = here[np.argsort(distance[here])[:size]]
        return Region(np.isin(self._batch, self._batch[nearest]), urgency)

    def _on_lines_around(self, centre: int, is_near: np.ndarray) -> np.ndarray:
        """Return which jobs run on the centre's line, or on a few that could take the work near it."""
        (least, most), lines = self.params.lines, [self._line[centre]]
        for _ in range(self._choices.integers(least, most + 1) - 1):
            takes = self._runs @ (is_near & np.isin(self._line, lines))
            takes[lines] = 0
            lines += [self._choices.choice(len(takes), p=takes / takes.sum())] if takes.any() else []
        # Links, crews and tools tie all lines together.
        return np.isin(self._line, lines) | self._plant.is_coupled

    def _read(self, schedule: Schedule) -> None:
        plant, self._schedule = self._plant, schedule
        rows = sorted(schedule.rows, key=lambda row: plant.position[str(row["job"])])
        self._line = np.array([plant.line_position[str(row["machine"])] for row in rows])
        self._ends = ends = np.array([row["end"] for row in rows])
        self._rank, order = np.argsort(np.argsort(ends)), np.lexsort((ends, self._line))
        line, family = self._line[order], plant.family[order]
        opens = np.diff(line, prepend=-1) | np.diff(family, prepend=-1) | (not plant.has_matrix)
        self._batch = np.zeros(plant.size, int)
        self._batch[order] = np.cumsum(opens != 0)
        self._lateness = (
            plant.dates.late_weight * np.maximum(ends - plant.dates.due, 0.0) * self._may_be_urgent
        )
