"""The optimum of up to 13 jobs, from an instance's JSON. It imports nothing of ours, and counts in integers.

On each line, a recursion goes backwards over (jobs still to run, the first one's family, working time). The
best way to share the jobs among the lines follows from those tables.
"""

import numba
import numpy as np

from tests.lines.reference import works

NEVER = 2**61 + 1


def as_plant(machine):
    """One machine is one line on which each job is a family, with a further family to start from."""
    n, line = len(machine["jobs"]), {"id": "M", "family": "start"}
    matrices = {}
    for kind in ("times", "costs"):
        rows = [*machine[f"setup_{kind}"], machine[f"initial_setup_{kind}"]]
        matrices[f"setup_{kind}"] = [[*row, 0] for row in rows]
    jobs = [job | {"family": k} for k, job in enumerate(machine["jobs"])]
    return {"families": [*range(n), "start"], "lines": [line], "jobs": jobs, **matrices}


def _length(job, line):
    return job["durations"].get(line["id"]) if "durations" in job else job["processing_time"]


def _setups(plant, line, jobs, kind):
    """By the family before, with the line's start last, and the family after. -1 forbids."""
    matrix, families = line.get(kind, plant.get(kind)), list(dict.fromkeys(job["family"] for job in jobs))

    def entry(before, after):
        if matrix is None or before is None:
            return 0
        value = matrix[plant["families"].index(before)][plant["families"].index(after)]
        return -1 if value is None else value

    return np.array([[entry(a, b) for b in families] for a in (*families, line.get("family"))], np.int64)


def _moments(line, jobs, longest_setup):
    """The clock time of each unit of working time, as far as a best schedule can reach."""
    calendar = line.get("calendar", {})
    dates = [job.get(name, 0) for job in jobs for name in ("release", "due_from", "start")]
    settled = max(0, *dates, *(end for _, end in calendar.get("closed", ())))
    wait = sum(b - a for a, b in calendar.get("open", ()))
    more = 1 + sum(
        _length(job, line) + longest_setup + wait * (not job.get("pausable", True)) for job in jobs
    )
    moments, t = [], 0
    while more:
        if works(line, t):
            moments.append(t)
            more -= t >= settled
        t += 1
    return np.array(moments)


def _costs_by_start(job, line, moments):
    length = _length(job, line)
    start = moments[: len(moments) - max(length - 1, 0)]
    end = moments[length - 1 :] + 1 if length else start
    cost = job["earliness_weight"] * np.maximum(job["due_from"] - end, 0)
    cost += job["tardiness_weight"] * np.maximum(end - job["due"], 0) + job.get("line_costs", {}).get(
        line["id"], 0
    )
    allowed = (start >= job.get("release", 0)) & (start == job.get("start", start))
    allowed &= (end <= job.get("deadline", end)) & (job.get("pausable", True) | (end - start == length))
    return np.pad(np.where(allowed, cost, NEVER), (0, len(moments) - len(start)), constant_values=NEVER)


@numba.njit(cache=True)
def _by_set(length, family, times, costs, own):
    (n, steps), families = own.shape, times.shape[1]
    to_go = np.full((1 << n, families, steps), NEVER)
    least, after = np.zeros(1 << n, np.int64), np.zeros(steps, np.int64)
    for jobs in range(1, 1 << n):
        for j in range(n):
            if not jobs >> j & 1:
                continue
            rest = jobs ^ 1 << j
            after[:] = NEVER if rest else 0
            for f in range(families if rest else 0):
                gap, cost, later = length[j] + times[family[j], f], costs[family[j], f], to_go[rest, f]
                for t in range(steps - gap if times[family[j], f] >= 0 and later[0] < NEVER else 0):
                    after[t] = min(after[t], cost + later[t + gap])
            row, best = to_go[jobs, family[j]], NEVER
            for t in range(steps - 1, -1, -1):
                best = min(best, own[j, t] + after[t])
                row[t] = min(row[t], best)
        least[jobs] = NEVER
        for f in range(families):
            if times[families, f] >= 0:
                least[jobs] = min(least[jobs], costs[families, f] + to_go[jobs, f, times[families, f]])
    return least


@numba.njit(cache=True)
def _with_line(total, sets, least):
    """`sets` are the line's own, in the plant's numbering."""
    joined = total.copy()
    for k in range(1, len(sets)):
        free = others = (len(total) - 1) ^ sets[k]
        while least[k] < NEVER:
            joined[others | sets[k]] = min(joined[others | sets[k]], total[others] + least[k])
            if not others:
                break
            others = (others - 1) & free
    return joined


def optimum(document):
    """Return the least cost, or None if no schedule keeps every rule."""
    plant = document if "lines" in document else as_plant(document)
    total = np.append(0, np.full((1 << len(plant["jobs"])) - 1, NEVER))
    for line in plant["lines"]:
        indices = [j for j, job in enumerate(plant["jobs"]) if _length(job, line) is not None]
        if not (jobs := [plant["jobs"][j] for j in indices]):
            continue
        times, costs = (_setups(plant, line, jobs, kind) for kind in ("setup_times", "setup_costs"))
        families = list(dict.fromkeys(job["family"] for job in jobs))
        moments = _moments(line, jobs, max(int(times.max()), 0))
        least = _by_set(
            np.array([_length(job, line) for job in jobs]),
            np.array([families.index(job["family"]) for job in jobs]),
            times,
            costs,
            np.array([_costs_by_start(job, line, moments) for job in jobs]),
        )
        own = np.arange(len(least))
        total = _with_line(total, sum((own >> k & 1) << j for k, j in enumerate(indices)), least)
    return int(total[-1]) if total[-1] < NEVER else None
