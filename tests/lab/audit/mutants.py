"""A formulation as a user would write it, with its own variables and hooks, and ways to get it wrong."""

from itertools import combinations, pairwise
from types import SimpleNamespace

import numpy as np
import pyomo.environ as pyo

from mipsched import tsp
from mipsched.single_machine import order_of

BROKEN = {
    "big M of 1000": "no_overlap",
    "big M of ten million": "no_overlap",
    "tardiness up to a million": "tardiness",
    "floored weights": "charges",
    "single-precision costs": "charges",
    "no window": "charges",
    "setup waits for the release": "held",
    "subtours up to five": "has a solution with",
    "lazy subtours up to four": "has a solution with",
    "ranks up to nine": "rank",
    "six nearest arcs": "fixed at 0",
    "six nearest arcs, unwritable": "no solution as cheap",
    "cuts wrong from seven": "the cut",
    "lazy cuts wrong from four": "the cut",
    "twins in order": "fixed at 0",
    "reads positions": "`read_schedule` is wrong",
    "start sorted as text": "`warm_start` is wrong",
    "start without its last arc": "`warm_start` is wrong",
}
"""What the audit must say of each."""
CORRECT = ("as written", "lazy subtours", "right cuts", "expressions", "unwritable", "big M of a billion")
DOMINANCE = ("free twins in order", "first job first")


def mutant(name):
    """Return the formulation with the change of this name. Node 0 is the start, and job j is node j + 1."""

    def build(instance):
        n, jobs, horizon = instance.size, [None, *instance.jobs], instance.horizon
        nodes, inner = range(n + 1), range(1, n + 1)
        arcs = [(i, j) for i in nodes for j in nodes if i != j]
        setup = {(i, j): int(instance.setup_time[i - 1, j - 1]) for i, j in arcs if j}
        cost = {(i, j): int(instance.setup_cost[i - 1, j - 1]) for i, j in arcs if j}
        m = pyo.ConcreteModel()
        m.x, m.end = pyo.Var(arcs, domain=pyo.Binary), pyo.Var(inner, bounds=(0, horizon))
        m.earliness = pyo.Var(inner, bounds=(0, None))
        m.tardiness = pyo.Var(inner, bounds=(0, 10**6 if name == "tardiness up to a million" else None))
        m.into = pyo.Constraint(nodes, rule=lambda m, j: sum(m.x[i, j] for i in nodes if i != j) == 1)
        m.out = pyo.Constraint(nodes, rule=lambda m, i: sum(m.x[i, j] for j in nodes if i != j) == 1)
        m.released = pyo.Constraint(
            inner, rule=lambda m, j: m.end[j] >= jobs[j].release + jobs[j].processing_time
        )
        fixed_m = {"big M of 1000": 1000, "big M of ten million": 10**7, "big M of a billion": 10**9}.get(
            name
        )

        @m.Constraint(list(setup))
        def no_overlap(m, i, j):
            relief = (fixed_m or horizon + setup[i, j]) * (1 - m.x[i, j])
            return m.end[j] >= (m.end[i] if i else 0) + setup[i, j] + jobs[j].processing_time - relief

        if name == "setup waits for the release":
            m.held = pyo.Constraint(
                list(setup),
                rule=lambda m, i, j: (
                    m.end[j] >= jobs[j].release + jobs[j].processing_time + setup[i, j] * m.x[i, j]
                ),
            )
        _against_subtours(name, m, inner)
        opens = {j: jobs[j].due if name == "no window" else jobs[j].due_from for j in inner}
        m.early = pyo.Constraint(inner, rule=lambda m, j: m.earliness[j] >= opens[j] - m.end[j])
        m.late = pyo.Constraint(inner, rule=lambda m, j: m.tardiness[j] >= m.end[j] - jobs[j].due)
        scale = instance.cost_scale if name == "floored weights" else 1
        shown = (lambda c: float(np.float32(c))) if name == "single-precision costs" else int
        m.cost = pyo.Objective(
            expr=sum(shown(c) * m.x[arc] for arc, c in cost.items())
            + sum(jobs[j].earliness_weight // scale * scale * m.earliness[j] for j in inner)
            + sum(jobs[j].tardiness_weight * m.tardiness[j] for j in inner)
        )
        _dominance(name, m, instance, cost)
        if name == "expressions":
            m.follows = pyo.Expression(
                [(i - 1, j - 1) for i, j in setup], rule=lambda m, i, j: 2 * m.x[i + 1, j + 1] / 2
            )
            m.completion = pyo.Expression(range(n), rule=lambda m, j: m.end[j + 1])
        return m

    def read_schedule(m, instance):
        successor, order = {i: j for (i, j), x in m.x.items() if x.value > 0.5}, [0]
        while successor[order[-1]]:
            order.append(successor[order[-1]])
        ids = [j - 1 if name == "reads positions" else instance.jobs[j - 1].id for j in order[1:]]
        return ids[::-1] if name == "reversed reading" else ids

    def warm_start(m, instance, schedule):
        order = [j + 1 for j in order_of(instance, schedule)]
        if name == "start sorted as text":
            order = [j for _, j in sorted((str(k), j) for k, j in enumerate(order))]
        tour = [0, *(order[::-1] if name == "reversed start" else order), 0]
        used = set(pairwise(tour[:-1] if name == "start without its last arc" else tour))
        for arc, x in m.x.items():
            x.value = int(arc in used)

    def subtours(m, instance):
        values = np.zeros((instance.size + 1,) * 2)
        for arc, x in m.x.items():
            values[arc] = x.value
        for found in tsp.violated_subtours(values):
            inside = sorted(set(range(len(values))) - set(found) if 0 in found else found)
            if len(inside) > 1 and not (name == "lazy subtours up to four" and len(inside) > 4):
                too_tight = name == "lazy cuts wrong from four" and len(inside) >= 4
                yield sum(m.x[i, j] for i in inside for j in inside if i != j) <= len(inside) - 1 - too_tight

    def packing_cuts(m, instance):
        jobs = sorted(m.end, key=lambda j: m.end[j].value)
        for size in range(7 if name == "cuts wrong from seven" else 2, len(jobs) + 1):
            lengths = [instance.jobs[j - 1].processing_time + (name != "right cuts") for j in jobs[:size]]
            packed = (sum(lengths) ** 2 + sum(p * p for p in lengths)) // 2
            if packed:
                yield sum(p / packed * m.end[j] for p, j in zip(lengths, jobs, strict=False)) >= 1

    hooks = {"build": build, "__name__": name}
    if name != "expressions":
        hooks |= {"read_schedule": read_schedule} | (
            {} if "unwritable" in name else {"warm_start": warm_start}
        )
    if name.startswith("lazy"):
        hooks["lazy_cuts"] = subtours
    if name in ("cuts wrong from seven", "right cuts"):
        hooks["cuts"] = packing_cuts
    return SimpleNamespace(**hooks)


def _against_subtours(name, m, inner):
    n = len(inner)
    if name == "subtours up to five":
        sets = [each for size in range(2, 6) for each in combinations(inner, size)]
        m.no_subtour = pyo.ConstraintList()
        for each in sets:
            m.no_subtour.add(sum(m.x[i, j] for i in each for j in each if i != j) <= len(each) - 1)
    elif not name.startswith("lazy"):
        m.rank = pyo.Var(inner, bounds=(1, 9 if name == "ranks up to nine" else n))
        pairs = [(i, j) for i in inner for j in inner if i != j]
        m.ranks_rise = pyo.Constraint(
            pairs, rule=lambda m, i, j: m.rank[i] - m.rank[j] + 12 * m.x[i, j] <= 11
        )


def _dominance(name, m, instance, cost):
    inner, data = (
        range(1, instance.size + 1),
        [None, *(list(vars(job).values())[1:] for job in instance.jobs)],
    )
    if name.startswith("six nearest arcs"):
        for i in inner:
            for j in sorted((j for j in inner if j != i), key=lambda j: instance.setup_time[i - 1, j - 1])[
                6:
            ]:
                m.x[i, j].fix(0)
    if name == "first job first":
        m.x[0, 1].fix(1)
    for i, j in combinations(inner, 2):
        has_no_setups = not any(cost.values()) and not instance.setup_time.any()
        if name == "twins in order" and data[i] == data[j] and len(inner) > 4:
            m.x[j, i].fix(0)
        elif (
            name == "free twins in order"
            and has_no_setups
            and data[i][:2] == data[j][:2] == [0, 0]
            and data[i][2] <= data[j][2] <= 0
        ):
            m.x[j, i].fix(0)  # both are overdue and take no time, so they end at 0 in either order
