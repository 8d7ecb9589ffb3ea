"""Tails: what it must cost an order at least if one of its earlier operations ends late."""

from typing import NamedTuple

import numpy as np

from ...calendars import FOREVER
from ...instance import Plant
from ...records import Link

_DELAYS = np.unique(np.geomspace(1, 1e12, 700).astype(np.int64))
"""At which lateness is worked out. Each is 4% above the last, which is about what the slope loses."""


_LONGEST_PATH = 12
"""Links. Operations further from a due date get no share of it."""


class Tail(NamedTuple):
    """If the job ends some time after `due`, the job `last` is late by at least `slope` times that."""

    last: int
    due: int
    slope: float


Path = list[tuple[int, Link, int]]
"""Links, each between its earlier and its later job."""


def _lines(plant: Plant, job: int) -> list[int]:
    return np.flatnonzero(plant.length[:, job]).tolist()


def _soonest(plant: Plant, path: Path, ends: np.ndarray) -> np.ndarray:
    """Return the path's soonest last ends on free lines, for these ends of its first job or later ones."""
    for earlier, link, later in path:
        ready, options = ends, []
        if link.percent < 100:
            times = [(plant.working_time[m], plant.length[m, earlier]) for m in _lines(plant, earlier)]
            ready = np.min(
                [t.end_at(t.before(ends) - size + link.part_of(size)) for t, size in times], axis=0
            )
        for m in _lines(plant, later):
            time = plant.working_time[m]
            worked = time.before(ready + link.min_lag) + plant.length[m, later]
            options.append(time.end_at(np.minimum(worked, time.horizon)))
        ends = np.maximum(np.min(options, axis=0), ends + link.min_lag)
    return ends


def _tail(plant: Plant, path: Path) -> Tail:
    job, last = path[0][0], path[-1][2]
    due = plant.jobs[last].due
    low, high = min(due, 0) - 1, max(due, 0)
    # Lateness only grows with the end, so the last end that causes none is found by bisection, 64 ways.
    while high - low > 1:
        ends = np.unique(np.linspace(low, high, 65).astype(np.int64))
        k = int(np.clip(np.searchsorted(_soonest(plant, path, ends), due, "right"), 1, len(ends) - 1))
        low, high = int(ends[k - 1]), int(ends[k])
    low = max(low, due - int(_soonest(plant, path, np.zeros(1, np.int64))[0])) if low < 0 else low
    times = [plant.working_time[m] for m in _lines(plant, job)]
    # The line may stand still for a while, so each stretch of delays begins at its first possible end.
    ends = np.min(
        [np.maximum(time.end_at(time.before(low + _DELAYS - 1) + 1), low + _DELAYS) for time in times], axis=0
    )
    longest = np.append(_DELAYS[1:] - 1, _DELAYS[-1])
    ratios = (_soonest(plant, path, ends) - due) / longest
    return Tail(last, low, float(np.clip(ratios[ends <= low + longest].min(initial=1), 0, 1)))


def tails_of(plant: Plant) -> list[Tail | None]:
    """Return each job's own due date if its lateness costs anything, or else its tail to such a job."""
    paths: list[Path | None] = [[] if job.tardiness_weight else None for job in plant.jobs]
    dues = [job.due if job.tardiness_weight else FOREVER for job in plant.jobs]
    for j in reversed(plant.link_order):
        for i, link in plant.links_into[j] if (onward := paths[j]) is not None else ():
            if not plant.jobs[i].tardiness_weight and dues[j] < dues[i] and len(onward or ()) < _LONGEST_PATH:
                paths[i], dues[i] = [(i, link, j), *(onward or ())], dues[j]
    tails = [Tail(j, dues[j], 1.0) if path == [] else None for j, path in enumerate(paths)]
    return [
        _tail(plant, path) if path and not job.earliness_weight else own
        for job, path, own in zip(plant.jobs, paths, tails, strict=True)
    ]
