"""Awkward instances of up to 13 jobs, as JSON. Each seed switches on its own few features."""

import random

from tests.lines import coupled_reference

_SIZES = (2, 3, 5, 7, 10, 10, 10, 10, 10, 10, 11, 11, 11, 12, 13)


class _Draw(random.Random):
    def __init__(self, seed):
        super().__init__(seed)
        self.n = self.choice(_SIZES)
        self.unit = self.choice([1, 1, 1, 2, 3]) if self.n < 12 else 1
        self.longest = self.choice([2, 4, 6, 9])
        self.lengths = self.choice([range(1, self.longest + 1), [1, self.longest], [self.longest]])
        self.setups = self.choice([[0], [0, 1, 2], [0, 0, 1, 8], [1, 3]])
        self.prices = self.choice([[0], [0, 1, 3], [0, 0, 2, 70], range(5, 40)])
        self.early = self.choice([[0], [0], [0, 1, 2], range(1, 6)])
        self.late = self.choice([[1], [0, 1, 4], range(1, 9), [1, 1, 60]])
        self.overdue_by = 0
        # Costs on both sides of the limit for doubles, and far past it, beside small ones that still decide.
        if self.sometimes(0.05):
            large = 2 ** self.choice([30, 36, 39, 43, 46])
            self.late, self.early = [large, large, large + 1], [weight * large // 4 for weight in self.early]
        elif self.sometimes(0.03):
            self.overdue_by, self.late = self.randrange(10**11, 10**12 // 2), [self.choice([9, 70_001])]
        elif self.sometimes(0.03):
            self.prices = [0, 1, *(2 ** self.choice([44, 53, 56]) + k for k in range(3))]
        self.shares = {}

    def sometimes(self, share):
        return self.random() < share

    def feature(self, name, share):
        """Most instances lack a feature. In the others it holds for a few of the jobs, or for most."""
        if name not in self.shares:
            self.shares[name] = self.sometimes(share) * self.choice([0.15, 0.4, 0.9])
        return self.sometimes(self.shares[name])

    def time(self, low, high):
        """Now and then one time lies off the grid that all others share."""
        return self.unit * self.randint(low, high) + self.feature("off the grid", 0.15) * self.sometimes(0.3)

    def length(self):
        return self.unit * self.choice(self.lengths)

    def span(self, lines):
        work = self.n * (sum(self.lengths) / len(self.lengths) + sum(self.setups) / len(self.setups) / 2)
        return max(3, round(work / lines * self.choice([0.4, 0.8, 1.1, 1.8])))

    def dates(self, span):
        due = self.time(-2, span) - self.overdue_by
        dates = {
            "due": due,
            "due_from": due - self.feature("windows", 0.4) * self.unit * self.randint(0, span // 2),
        }
        return dates | ({"release": self.time(0, span)} if self.feature("releases", 0.4) else {})

    def weights(self):
        return {"earliness_weight": self.choice(self.early), "tardiness_weight": self.choice(self.late)}

    def matrix(self, size, values, unit=1):
        has_diagonal = self.sometimes(0.3)
        return [
            [unit * self.choice(values) * (a != b or has_diagonal) for b in range(size)] for a in range(size)
        ]


def _line(draw, families, span):
    line = {"available": draw.time(0, span // 2) * draw.feature("available", 0.4)}
    if draw.sometimes(0.5):
        line["family"] = draw.choice(families)
    if draw.feature("calendars", 0.6):
        shift, pause = draw.unit * draw.longest + draw.time(0, 8), draw.time(1, 7)
        first = draw.choice([0, pause])
        stops = [draw.time(0, span) for _ in range(draw.randint(0, 2))]
        line["calendar"] = {"closed": [[stop, stop + draw.time(1, 6)] for stop in stops]}
        if draw.sometimes(0.7):
            line["calendar"] |= {"period": shift + pause, "open": [[first, first + shift]]}
    if draw.feature("own setups", 0.25):
        line["setup_times"] = draw.matrix(len(families), draw.setups, draw.unit)
    return line


def plant(seed):
    draw = _Draw(f"plant {seed}")
    families, count = [f"F{f}" for f in range(draw.choice([1, 2, 2, 3, 3, 4]))], draw.choice([1, 2, 2, 3, 4])
    span, are_alike = draw.span(count), draw.sometimes(0.35)
    lines = [_line(draw, families, span) for _ in range(count)]
    lines = [(lines[0] if are_alike else line) | {"id": f"L{m}"} for m, line in enumerate(lines)]
    names, has_quiet_line, jobs = [line["id"] for line in lines], draw.sometimes(0.3), []
    for j in range(draw.n):
        job = {"family": draw.choice(families), **draw.weights(), "pausable": not draw.feature("rigid", 0.4)}
        own = names if are_alike else draw.sample(names, draw.randint(1, count))
        common = draw.length()
        job["durations"] = {
            name: draw.length() if not are_alike and draw.feature("speeds", 0.7) else common for name in own
        }
        job["line_costs"] = {
            name: draw.choice([0, 3, 11]) for name in own if draw.feature("line costs", 0.25)
        }
        if jobs and draw.feature("twins", 0.6):
            twin = draw.choice(jobs)
            job = {name: twin[name] for name in job}
        job |= {"id": f"J{j}", **draw.dates(span)}
        if draw.feature("deadlines", 0.3):
            job["deadline"] = job.get("release", 0) + draw.time(
                draw.longest + span // 2, draw.longest + 2 * span
            )
        elif len(job["durations"]) == 1 and draw.feature("fixed starts", 0.2) and draw.sometimes(0.3):
            job["start"] = job.get("release", 0) + draw.time(0, span)
        jobs.append(job)
    times = draw.matrix(len(families), draw.setups, draw.unit)
    if has_quiet_line:
        # Its one job ends at the line's horizon, and off the grid of its duration.
        lines.append({"id": "Quiet", "setup_times": [[0] * len(families)] * len(families)})
        lone = draw.choice([job for job in jobs if "start" not in job] or [{"durations": {}}])
        lone["durations"] = dict(lone["durations"]) if draw.sometimes(0.7) else {}
        lone["line_costs"], lone["durations"]["Quiet"] = {}, draw.choice([2, 3, 4]) * draw.unit
    times = [
        [None if draw.feature("forbidden", 0.2) and draw.sometimes(0.3) else t for t in row] for row in times
    ]
    setups = {"setup_times": times, "setup_costs": draw.matrix(len(families), draw.prices)}
    return {
        "problem": "lines",
        "name": f"plant {seed}",
        "families": families,
        "lines": lines,
        "jobs": jobs,
        **setups,
    }


def coupled(seed):
    return coupled_reference.coupled(random.Random(seed).randrange(10**9))


def machine(seed):
    draw = _Draw(f"machine {seed}")
    n = draw.n = min(draw.n, 11 if draw.unit == 1 else 10)
    count, span = draw.choice([2, 2, 2, n]), draw.span(1)
    family = [k % count for k in range(n)]
    jobs = []
    for j in range(n):
        job = {"processing_time": draw.length() * (not draw.feature("instant", 0.1)), **draw.weights()}
        if j >= count and draw.feature("twins", 0.5):
            job = {name: jobs[j - count][name] for name in job}
        jobs.append(job | {"id": f"J{j}", **draw.dates(span)})
    document = {"problem": "single-machine", "name": f"machine {seed}", "jobs": jobs}
    for kind, values, unit in (("times", draw.setups, draw.unit), ("costs", draw.prices, 1)):
        values = [min(value, 2**53) for value in values]
        *rows, first = draw.matrix(count + 1, values, unit)
        document[f"setup_{kind}"] = [[rows[a][b] for b in family] for a in family]
        document[f"initial_setup_{kind}"] = [first[b] for b in family]
    return document
