"""A coupled plant as a CP-SAT model. Lines keep their working time, and meet on the clock."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from ...core.schedule import Schedule
from ...cpsat import EDGE
from ..calendars import Calendar
from ..cp_model import PlantModel
from ..instance import Plant
from .windows import heads_of, latest_ends, least_cost_past

Span = tuple[int, Any, Any, Any, int]
"""A line, whether the work runs there, its start and end in working time, and the people that it takes."""


class CoupledModel(PlantModel):
    """The plans that are over by `until` and cost at most `ceiling`, perhaps with given `sequences`."""

    def __init__(
        self,
        plant: Plant,
        minimises: bool,
        until: int,
        ceiling: int | None = None,
        sequences: Sequence[Sequence[int]] | None = None,
    ) -> None:
        assert plant.clock_horizon is not None
        self._heads, self._sequences, until = heads_of(plant), sequences, min(until, plant.clock_horizon.end)
        self._latest = np.minimum(latest_ends(plant, self._heads, ceiling), until)
        self.holds_below = math.inf if ceiling is None else ceiling + 1
        if (until, True) != plant.clock_horizon:
            self.holds_below = min(self.holds_below, least_cost_past(plant, self._heads, until))
        self._cleaned: dict[tuple[int, int], Any] = {}
        self._setups: dict[tuple[int, int], tuple[Any, Any]] = {}
        """By line and job, where it matters: the setup's start in working time, and its length."""
        self._moments: dict[tuple[int, int], Any] = {}
        self._crew_spans: dict[str, list[Span]] = defaultdict(list)
        super().__init__(plant, minimises)

    def schedule(self, values: Any) -> Schedule:
        schedule = super().schedule(values)
        for row in schedule.rows:
            key = m, _ = self.plant.line_position[row["machine"]], self.plant.position[str(row["job"])]
            begun, time = (
                values.value(self.end[key]) - int(self.plant.length[key]),
                self.plant.working_time[m],
            )
            setup = values.value(self._setups[key][0]) if key in self._setups else begun
            row["setup_start"] = int(time.start_at(setup)) if setup < begun else row["start"]
            row["cleaned"] = key in self._cleaned and values.boolean_value(self._cleaned[key])
        return schedule

    def hint(self, schedule: Schedule) -> None:
        super().hint(schedule)
        for row in schedule.rows:
            key = m, _ = self.plant.line_position[row["machine"]], self.plant.position[str(row["job"])]
            if key in self._cleaned:
                self.model.add_hint(self._cleaned[key], bool(row.get("cleaned")))
            if key in self._setups and row.get("setup_start") is not None:
                self.model.add_hint(
                    self._setups[key][0], int(self.plant.working_time[m].before(row["setup_start"]))
                )

    def _allowed_ends(self, m: int, j: int) -> np.ndarray:
        if self._sequences is not None and j not in self._sequences[m]:
            return np.zeros((0, 2), np.int64)
        spans = self.plant.allowed_ends(m, j)
        last = self.plant.working_time[m].before(self._latest[j])
        spans = np.column_stack(
            [np.maximum(spans[:, 0], self._heads.end[m, j]), np.minimum(spans[:, 1], last)]
        )
        return spans[spans[:, 0] <= spans[:, 1]]

    def _add_line(self, m: int) -> None:
        super()._add_line(m)
        plant, line = self.plant, self.plant.lines[m]
        jobs = [j for own, j in self.on if own == m]
        for j in jobs:
            if people := plant.jobs[j].crew:
                end, length = self.end[m, j], int(plant.length[m, j])
                start = self.model.new_int_var(end.domain.min() - length, end.domain.max() - length, "")
                self.model.add(start == end - length)
                for crew, count in people.items():
                    self._crew_spans[crew].append((m, self.on[m, j], start, end, count))
        if m not in self._circuits:
            return
        circuit = self._circuits[m]
        for arc in pairwise((EDGE, *self._sequences[m], EDGE)) if self._sequences is not None else ():
            self.model.add_bool_or([circuit.follows.get(arc, False)])
        arcs_into = defaultdict(list)
        for (i, j), literal in circuit.follows.items():
            arcs_into[j].append((i, literal))
        for j in jobs:
            self._add_setup(m, j, arcs_into[j])
        if line.cleaning:
            self._add_runs(m, jobs, arcs_into)

    def _needs_circuit(self, m: int) -> bool:
        line, runs = self.plant.lines[m], np.flatnonzero(self.plant.length[m])
        keeps_tools = any(self.plant.jobs[j].tools for j in runs)
        return super()._needs_circuit(m) or bool(line.cleaning or keeps_tools or self._sequences is not None)

    def _add_setup(self, m: int, j: int, arcs: list[tuple[int, Any]]) -> None:
        plant, model, line, on = self.plant, self.model, self.plant.lines[m], self.on[m, j]
        pairs = [(plant.first_family[m] if i == EDGE else plant.family[i], plant.family[j]) for i, _ in arcs]
        times, costs = (
            [int(each[m][pair]) for pair in pairs] for each in (plant.setup_time, plant.setup_cost)
        )
        literals, cleaning = [literal for _, literal in arcs], line.cleaning
        needed = cp_model.LinearExpr.weighted_sum(literals, times)
        longest = max(0, *times, cleaning.time if cleaning else 0)
        length = model.new_int_var(0, longest, "")
        if cleaning:
            self._cleaned[m, j] = cleaned = model.new_bool_var("")
            model.add_implication(cleaned, on)
            model.add_max_equality(length, [needed, cleaning.time * cleaned])
            extra = model.new_int_var(0, cleaning.cost, "")
            model.add(extra >= cleaning.cost * cleaned - cp_model.LinearExpr.weighted_sum(literals, costs))
            self._costs.append(extra)
        else:
            model.add(length == needed)
        begun = self.end[m, j] - int(plant.length[m, j])
        last = self.end[m, j].domain.max() - int(plant.length[m, j])
        is_free = bool(line.setup_crew) or not line.setups_pause
        first = 0 if is_free else max(self.end[m, j].domain.min() - int(plant.length[m, j]) - longest, 0)
        start, end = (model.new_int_var(first, last, "") for _ in range(2))
        self._setups[m, j] = start, length
        model.add(end == start + length)
        model.add(end <= begun if is_free else end == begun)
        for i, literal in arcs if is_free or cleaning else ():
            model.add(start >= self.end.get((m, i), 0)).only_enforce_if(literal)
        if not is_free:
            return
        takes_time = model.new_bool_var("")
        model.add(length > 0).only_enforce_if(takes_time)
        model.add(length == 0).only_enforce_if(~takes_time)
        model.add(start == begun).only_enforce_if(~takes_time)
        if not line.setups_pause:
            span = self._on_the_clock(m, end) - self._on_the_clock(m, start, 1) + 1
            model.add(span == length).only_enforce_if(takes_time)
        for crew, count in line.setup_crew.items():
            self._crew_spans[crew].append((m, takes_time, start, end, count))

    def _add_runs(self, m: int, jobs: list[int], arcs_into: dict[int, list[tuple[int, Any]]]) -> None:
        """How long the line has run since its last cleaning, when each job ends."""
        model, cleaning, lengths = self.model, self.plant.lines[m].cleaning, self.plant.length[m].tolist()
        assert cleaning is not None
        run = {j: model.new_int_var(lengths[j], cleaning.every, "") for j in jobs}
        for j in jobs:
            for i, literal in arcs_into[j]:
                model.add(run[j] >= run.get(i, cleaning.since) + lengths[j]).only_enforce_if(
                    literal, ~self._cleaned[m, j]
                )
        work = cp_model.LinearExpr.weighted_sum([self.on[m, j] for j in jobs], [lengths[j] for j in jobs])
        cleanings = sum(self._cleaned[m, j] for j in jobs)
        model.add(work + min(cleaning.since, cleaning.every) <= cleaning.every * (1 + cleanings))

    def _add_couplings(self) -> None:
        plant, model = self.plant, self.model
        for j, links in enumerate(plant.links_into):
            for i, link in links:
                start, ready = self._moment(j, 0), self._moment(i, link.percent)
                model.add(start >= ready + link.min_lag)
                if link.percent < 100:
                    model.add(self._finish(j) >= self._finish(i) + link.min_lag)
                if link.max_lag is not None:
                    model.add(start <= ready + link.max_lag)
        for tool in plant.tools:
            held = [self._holding(j, tool.id) for j, job in enumerate(plant.jobs) if tool.id in job.tools]
            model.add_cumulative(held, [1] * len(held), tool.copies)
        for crew, spans in self._crew_spans.items():
            self._add_crew(crew, spans)

    def _moment(self, j: int, percent: int) -> Any:
        """When, on the clock, a job has had this share of its duration. With 0, when it starts."""
        if percent == 100:
            return self._finish(j)
        if (j, percent) not in self._moments:
            done = self._finish(j)
            self._moments[j, percent] = moment = self.model.new_int_var(
                int(self._heads.start[j]), max(done.domain.max(), int(self._heads.start[j])), ""
            )
            for m in self._lines_of(j):
                length = int(self.plant.length[m, j])
                part = max(-(-length * percent // 100), 1)
                at = self._on_the_clock(m, self.end[m, j], part - length) - (percent == 0)
                self.model.add(moment == at).only_enforce_if(self.on[m, j])
            if not percent:
                shortest = min((int(self.plant.length[m, j]) for m in self._lines_of(j)), default=0)
                self.model.add(done >= moment + shortest)
        return self._moments[j, percent]

    def _interval(self, start: Any, end: Any, latest: int, present: Any = True) -> Any:
        first, last, size = (self.model.new_int_var(0, latest, "") for _ in range(3))
        self.model.add(first == start).only_enforce_if(present)
        self.model.add(last == end).only_enforce_if(present)
        return self.model.new_optional_interval_var(first, size, last, present, "")

    def _holding(self, j: int, tool: str) -> Any:
        model, done = self.model, self._finish(j)
        since = model.new_int_var(0, done.domain.max(), "")
        model.add(since <= self._moment(j, 0))
        for m in self._lines_of(j):
            if (m, j) not in self._setups:
                continue
            model.add(since <= self._on_the_clock(m, self._setups[m, j][0], 1) - 1).only_enforce_if(
                self.on[m, j]
            )
            for i, other in enumerate(self.plant.jobs):
                if tool in other.tools and (literal := self._circuits[m].follows.get((i, j))) is not None:
                    model.add(since <= self._finish(i)).only_enforce_if(literal)
        return self._interval(since, done, done.domain.max())

    def _add_crew(self, crew: str, spans: list[Span]) -> None:
        """Work that pauses frees its crew, so it is cut at the stops unless all its lines stop together."""
        plant, model, (times, sizes) = self.plant, self.model, self.plant.staffing[crew]
        calendars = {plant.lines[m].calendar for m, *_ in spans}
        latest = max(int(plant.working_time[m].end_at(end.domain.max())) for m, _, _, end, _ in spans)
        intervals, demands, most = [], [], int(sizes.max())
        for m, present, start, end, count in spans:
            if len(calendars) == 1:
                on_the_clock = self._on_the_clock(m, start, 1) - 1, self._on_the_clock(m, end)
                pieces = [self._interval(*on_the_clock, latest, present)]
            else:
                pieces = self._pieces(m, present, start, end)
            intervals += pieces
            demands += [count] * len(pieces)
        # Those who are away count as taken, but not while all the lines stand still.
        working = next(iter(calendars)) if len(calendars) == 1 else Calendar()
        for start, end, size in zip(
            times.tolist(), [*times[1:].tolist(), latest], sizes.tolist(), strict=True
        ):
            stretches = working.windows_within(start, min(end, latest)) if size < most else []
            intervals += [model.new_fixed_size_interval_var(a, b - a, "") for a, b in stretches]
            demands += [most - size] * len(stretches)
        model.add_cumulative(intervals, demands, most)

    def _pieces(self, m: int, present: Any, start: Any, end: Any) -> list[Any]:
        """An interval on the clock for each of the line's windows that the work may reach into."""
        model, time, pieces = self.model, self.plant.working_time[m], []
        for k in range(
            int(time.window_of(start.domain.min())), int(time.window_of(end.domain.max() - 1)) + 1
        ):
            opens, closes = time.worked[k : k + 2].tolist()
            is_over, is_to_come, is_here = (model.new_bool_var("") for _ in range(3))
            model.add(end <= opens).only_enforce_if(is_over)
            model.add(start >= closes).only_enforce_if(is_to_come)
            model.add_bool_or([is_over, is_to_come, is_here, ~present])
            first, last = (model.new_int_var(opens, closes, "") for _ in range(2))
            model.add_max_equality(capped := model.new_int_var(opens, time.horizon, ""), [start, opens])
            model.add(first == capped).only_enforce_if(is_here)
            model.add_min_equality(capped := model.new_int_var(0, closes, ""), [end, closes])
            model.add(last == capped).only_enforce_if(is_here)
            behind, size = int(time.opens[k]) - opens, model.new_int_var(1, closes - opens, "")
            pieces.append(model.new_optional_interval_var(first + behind, size, last + behind, is_here, ""))
        return pieces
