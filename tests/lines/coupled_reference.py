"""Awkward coupled plants as JSON, and a model of them moment by moment. It imports nothing of ours."""

import random
from collections import defaultdict

from ortools.sat.python import cp_model

from .reference import awkward, works

HORIZON = 64
"""The model sees only the plans that end by then."""
FEATURES = ("links", "greatest lags", "crews", "tools", "cleaning", "unbroken setups", "unlimited")


def coupled(seed, features=None, jobs=None, **settings):
    """Each seed has its own few of the features, unless they are given."""
    rng = random.Random(f"coupled {seed}")
    document = awkward(seed, jobs or rng.randint(2, 6), rng.randint(2, 3), **{"hard": 0.04} | settings)
    features = features or [name for name in FEATURES if rng.random() < 0.6] or ["links"]
    orders, lines, is_by_order = document["jobs"], document["lines"], rng.random() < 0.6

    def has(name, share):
        return name in features and rng.random() < share

    shifts = [{"size": 1, "calendar": {"period": 10, "open": [span]}} for span in ([0, 8], [2, 10])]
    if "crews" in features:
        document["crews"] = [{"id": "crew"} | rng.choice([{"size": 1}, {"size": 2}, {"shifts": shifts}])]
    if "tools" in features:
        document["tools"] = [{"id": "T"}, {"id": "U", "copies": rng.randint(1, 2)}]
    for line in lines:
        if line is lines[-1] and has("unlimited", 0.7):
            for name in ("family", "setup_times", "setup_costs"):
                line.pop(name, None)
            line["unlimited"] = True
            continue
        if has("crews", 0.5):
            line["setup_crew"] = {"crew": 1}
        if has("cleaning", 0.9):
            every = rng.randint(6, 9)
            times = {"every": every, "time": rng.randint(1, 4), "since": rng.choice([0, 3, every, every])}
            line["cleaning"] = times | {"cost": rng.choice([0, 4, 15])}
        if has("unbroken setups", 0.6):
            line["setups_pause"] = False
    for j, job in enumerate(orders):
        for earlier in rng.sample(orders[:j], min(j, rng.choice([1, 1, 2]))):
            if has("links", 0.6):
                link = {"job": earlier["id"], "min_lag": rng.choice([0, 0, 2, 5])}
                link |= {"percent": rng.choice([1, 40, 75])} if rng.random() < 0.3 else {}
                link |= (
                    {"max_lag": link["min_lag"] + rng.choice([0, 3, 9])} if has("greatest lags", 0.4) else {}
                )
                job.setdefault("after", []).append(link)
                earlier |= {"earliness_weight": 0, "tardiness_weight": 0} if is_by_order else {}
        if has("crews", 0.4):
            job["crew"] = {"crew": rng.randint(1, document["crews"][0].get("size", 2))}
        if has("tools", 0.6):
            job["tools"] = rng.choice([["T"], ["T"], ["U"], ["T", "U"]])
    return document


def _setup(document, line, before, job, is_cleaned):
    values = []
    for kind, least in (("setup_times", "time"), ("setup_costs", "cost")):
        matrix, index = line.get(kind, document.get(kind)), document["families"].index
        value = matrix[index(before["family"])][index(job["family"])] if matrix and "family" in before else 0
        if value is None:
            return None
        values.append(max(value, line["cleaning"][least]) if is_cleaned else value)
    return values


class _Model:
    def __init__(self, document):
        self.document, self.model, self.cost = document, cp_model.CpModel(), 0
        self.jobs = {job["id"]: job for job in document["jobs"]}
        self.moments = {e["id"]: [t for t in range(HORIZON) if works(e, t)] for e in document["lines"]}
        self.start, self.end, self.begun, self.run = (
            {name: self.model.new_int_var(0, 10 * HORIZON, "") for name in self.jobs} for _ in range(4)
        )
        self.cleaned = {name: self.model.new_bool_var("") for name in self.jobs}
        self.runs, self.busy = defaultdict(dict), defaultdict(list)
        self.held = {
            (name, tool): self.model.new_int_var(0, HORIZON, "")
            for name, job in self.jobs.items()
            for tool in job.get("tools", ())
        }
        for job in self.jobs.values():
            self._place(job)
        for line in document["lines"]:
            self._sequence(line)
        for job in self.jobs.values():
            self._link(job)
        self._share()
        self.model.minimize(self.cost)

    def _spans(self, line, length, pauses, people):
        """Return a literal for each way to work so long on a line, by its moments."""
        moments, spans = self.moments[line["id"]], {}
        for k in range(len(moments) - length + 1):
            span = tuple(moments[k : k + length])
            if pauses or span[-1] - span[0] == length - 1:
                spans[span] = self.model.new_bool_var("")
                for t in span:
                    self.busy[t].append(people.get("crew", 0) * spans[span])
        return spans

    def _place(self, job):
        name, model = job["id"], self.model
        for line in self.document["lines"]:
            length = job["durations"].get(line["id"]) if "durations" in job else job["processing_time"]
            spans = self._spans(line, length, job["pausable"], job.get("crew", {})) if length else {}
            for span, chosen in spans.items():
                self.runs[name][line["id"], span], end = chosen, span[-1] + 1
                own = job["earliness_weight"] * max(job["due_from"] - end, 0)
                own += job["tardiness_weight"] * max(end - job["due"], 0)
                self.cost += (own + job.get("line_costs", {}).get(line["id"], 0)) * chosen
        runs = self.runs[name].items()
        model.add_exactly_one(self.runs[name].values())
        model.add(self.start[name] == sum(span[0] * chosen for (_, span), chosen in runs))
        model.add(self.end[name] == sum((span[-1] + 1) * chosen for (_, span), chosen in runs))
        model.add_linear_constraint(self.start[name], job.get("release", 0), HORIZON)
        model.add_linear_constraint(self.start[name], job.get("start", 0), job.get("start", HORIZON))
        model.add(self.end[name] <= job.get("deadline", HORIZON))

    def _sequence(self, line):
        model, arcs, on_line = self.model, [(0, 0, self.model.new_bool_var(""))], {}
        for k, name in enumerate(self.jobs, 1):
            own = {span: x for (m, span), x in self.runs[name].items() if m == line["id"]}
            on_line[name] = here = model.new_bool_var("")
            model.add(here == sum(own.values()))
            model.add_implication(here, ~arcs[0][2]) if not line.get("unlimited") else None
            arcs += [(k, k, ~here), (k, 0, model.new_bool_var(""))]
            if "cleaning" not in line and not line.get("unlimited"):
                model.add_implication(here, ~self.cleaned[name])
            if line.get("unlimited"):
                for tool in self.jobs[name].get("tools", ()):
                    model.add(self.held[name, tool] == self.start[name]).only_enforce_if(here)
            elif own:
                arcs += [
                    (i, k, arc) for i, arc in self._arcs_into(line, self.jobs[name], len(next(iter(own))))
                ]
        if not line.get("unlimited"):
            model.add_circuit(arcs)

    def _arcs_into(self, line, job, length):
        model, name, by_time = self.model, job["id"], defaultdict(list)
        for i, before in enumerate([line, *self.jobs.values()]):
            free, rule = self.end[before["id"]] if i else 0, line.get("cleaning")
            for is_cleaned in (False, True)[: 1 + bool(rule)] if before is not job else ():
                if not (setup := _setup(self.document, line, before, job, is_cleaned)):
                    continue
                yield i, (arc := model.new_bool_var(""))
                by_time[setup[0]].append(arc)
                self.cost += setup[1] * arc
                rows = [self.cleaned[name] == is_cleaned, self.begun[name] >= free]
                for tool in job.get("tools", ()):
                    is_kept = tool in before.get("tools", ())
                    rows.append(self.held[name, tool] == (free if is_kept else self.begun[name]))
                if rule:
                    so_far = 0 if is_cleaned else self.run[before["id"]] if i else rule["since"]
                    rows += [self.run[name] == so_far + length, self.run[name] <= rule["every"]]
                for row in rows:
                    model.add(row).only_enforce_if(arc)
        for arc in by_time.pop(0, ()):
            model.add(self.begun[name] == self.start[name]).only_enforce_if(arc)
        for time, arcs in by_time.items():
            spans = self._spans(line, time, line.get("setups_pause", True), line.get("setup_crew", {}))
            model.add(sum(spans.values()) == sum(arcs))
            for span, chosen in spans.items():
                model.add(self.begun[name] == span[0]).only_enforce_if(chosen)
                model.add(self.start[name] > span[-1]).only_enforce_if(chosen)

    def _link(self, job):
        for link in job.get("after", ()):
            runs, percent = self.runs[link["job"]].items(), link.get("percent", 100)
            ready = sum((span[(len(span) * percent - 1) // 100] + 1) * x for (_, span), x in runs)
            self.model.add(self.start[job["id"]] >= ready + link["min_lag"])
            self.model.add(self.start[job["id"]] <= ready + link.get("max_lag", HORIZON))
            self.model.add(self.end[job["id"]] >= self.end[link["job"]] + link["min_lag"])

    def _share(self):
        model = self.model
        for crew in self.document.get("crews", ()):
            for t, needs in self.busy.items():
                model.add(
                    sum(needs) <= sum(each["size"] for each in crew.get("shifts", [crew]) if works(each, t))
                )
        for tool in self.document.get("tools", ()):
            spans = [
                model.new_interval_var(since, model.new_int_var(0, HORIZON, ""), self.end[name], "")
                for (name, own), since in self.held.items()
                if own == tool["id"]
            ]
            model.add_cumulative(spans, [1] * len(spans), tool.get("copies", 1))


def optimum(document, rows=()):
    """The least cost of a plan that ends by the horizon and has these rows, or None if there is none."""
    built, solver = _Model(document), cp_model.CpSolver()
    for row in rows:
        name = row["job"]
        built.model.add(sum(x for (m, _), x in built.runs[name].items() if m == row["machine"]) == 1)
        for field in ("start", "end", "cleaned"):
            built.model.add(getattr(built, field)[name] == row[field])
        # A setup that takes no time has no start to get wrong.
        has_setup = built.model.new_bool_var("")
        built.model.add(built.begun[name] == row["start"]).only_enforce_if(~has_setup)
        built.model.add(built.begun[name] == row["setup_start"]).only_enforce_if(has_setup)
    solver.parameters.num_workers, solver.parameters.linearization_level = 1, 0
    solver.parameters.cp_model_probing_level = solver.parameters.symmetry_level = 0
    status = solver.solve(built.model)
    assert status in (cp_model.OPTIMAL, cp_model.INFEASIBLE), solver.status_name(status)
    return round(solver.objective_value) if status == cp_model.OPTIMAL else None
