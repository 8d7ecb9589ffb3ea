"""Manne's disjunctive model of a shop, with alternative machines, lags and setups."""

from itertools import combinations, product

import pyomo.environ as pyo

from mipsched import Refusal
from mipsched.shop import EDGE, Shop, broken_triangle, heads, tails

PROBLEM = "shop"
LARGEST_BIG_M = 10**9


def build(shop: Shop) -> pyo.ConcreteModel:
    if len(shop.criteria) > 1:
        raise Refusal(f"manne does not cover a second criterion, as in {shop.objective}. Use auto or cp")
    if shop.horizon > LARGEST_BIG_M:
        raise Refusal(f"manne's big M would be {shop.horizon:,}, too large to trust a proof. Use auto or cp")
    model = _times_and_machines(shop)
    # One order for each pair is exact for setups only if no detour beats a setup, and cannot add them up.
    by_pairs = shop.objective == "makespan" and not broken_triangle(shop)
    _pairs(model, shop, on_machines=by_pairs)
    if not by_pairs:
        _neighbours(model, shop)
    model.cost = pyo.Objective(expr=model.makespan if shop.objective == "makespan" else model.total_setup)
    return model


def _times_and_machines(shop: Shop) -> pyo.ConcreteModel:
    head, tail = heads(shop), tails(shop)
    model = pyo.ConcreteModel(shop.name or "shop")
    model.operations = pyo.Set(initialize=range(len(shop.operations)))
    model.modes = pyo.Set(initialize=[(o, k) for o in model.operations for k in shop.operations[o].durations])
    model.assigned = pyo.Var(model.modes, domain=pyo.Binary)
    model.start = pyo.Var(model.operations, bounds=lambda _, o: (head[o], shop.horizon - shop.shortest[o]))
    model.makespan = pyo.Var(bounds=(0, shop.horizon))

    @model.Expression(model.operations)
    def end(m: pyo.Model, o: int) -> pyo.Expression:
        return m.start[o] + sum(time * m.assigned[o, k] for k, time in shop.operations[o].durations.items())

    @model.Constraint(model.operations)
    def one_machine(m: pyo.Model, o: int) -> pyo.Expression:
        return sum(m.assigned[o, k] for k in shop.operations[o].durations) == 1

    @model.Constraint(model.operations)
    def within_makespan(m: pyo.Model, o: int) -> pyo.Expression:
        return m.end[o] + tail[o] <= m.makespan

    @model.Constraint(model.operations)
    def meets_deadline(m: pyo.Model, o: int) -> pyo.Expression:
        deadline = shop.jobs[shop.job_of[o]].deadline
        return pyo.Constraint.Skip if deadline is None else m.end[o] <= deadline

    @model.Constraint(range(len(shop.links)))
    def lag(m: pyo.Model, link: int) -> pyo.Expression:
        before, after, least, most = shop.links[link]
        return least, m.start[after] - m.end[before], most

    @model.Constraint(range(len(shop.machines)))
    def workload(m: pyo.Model, k: int) -> pyo.Expression:
        return (
            sum(shop.operations[o].durations[k] * m.assigned[o, k] for o in shop.candidates[k]) <= m.makespan
        )

    return model


def _pairs(model: pyo.Model, shop: Shop, on_machines: bool) -> None:
    """One binary orders two operations that share an open job or, if `on_machines`, may share a machine."""
    in_jobs = [
        pair
        for job, ops in zip(shop.jobs, shop.members, strict=True)
        if job.open
        for pair in combinations(ops, 2)
    ]
    shared = [
        (a, b, k) for k, ops in enumerate(shop.candidates) if on_machines for a, b in combinations(ops, 2)
    ]
    model.precedes = pyo.Var(sorted({*in_jobs, *((a, b) for a, b, _ in shared)}), domain=pyo.Binary)

    def not_before(a: int, b: int) -> pyo.Expression:
        return 1 - model.precedes[a, b] if a < b else model.precedes[b, a]

    @model.Constraint([*in_jobs, *((b, a) for a, b in in_jobs)])
    def job_apart(m: pyo.Model, a: int, b: int) -> pyo.Expression:
        return m.end[a] <= m.start[b] + shop.horizon * not_before(a, b)

    @model.Constraint([*shared, *((b, a, k) for a, b, k in shared)])
    def machine_apart(m: pyo.Model, a: int, b: int, k: int) -> pyo.Expression:
        excused = not_before(a, b) + 2 - m.assigned[a, k] - m.assigned[b, k]
        return m.end[a] + shop.setup(k, a, b) <= m.start[b] + (shop.horizon + shop.setup(k, a, b)) * excused

    if on_machines:

        @model.Constraint(model.modes)
        def initial_setup(m: pyo.Model, o: int, k: int) -> pyo.Expression:
            return m.start[o] >= shop.setup(k, EDGE, o) * m.assigned[o, k]

        @model.Constraint(model.modes)
        def teardown(m: pyo.Model, o: int, k: int) -> pyo.Expression:
            return m.end[o] + shop.setup(k, o, EDGE) * m.assigned[o, k] <= m.makespan


def _neighbours(model: pyo.Model, shop: Shop) -> None:
    """A path through each machine's operations, so that only direct successors pay a setup."""
    nodes = [[EDGE, *operations] for operations in shop.candidates]
    arcs = [(a, b, k) for k, its in enumerate(nodes) for a, b in product(its, its) if a != b or a == EDGE]
    model.follows = pyo.Var(arcs, domain=pyo.Binary)
    model.total_setup = pyo.Expression(
        expr=sum(shop.setup(k, a, b) * model.follows[a, b, k] for a, b, k in arcs)
    )

    @model.Constraint([(o, k, way) for k, its in enumerate(nodes) for o in its for way in ("in", "out")])
    def degree(m: pyo.Model, o: int, k: int, way: str) -> pyo.Expression:
        touching = [(b, o, k) if way == "in" else (o, b, k) for b in nodes[k] if b != o or o == EDGE]
        return sum(m.follows[arc] for arc in touching) == (1 if o == EDGE else m.assigned[o, k])

    @model.Constraint([arc for arc in arcs if arc[0] != arc[1]])
    def setup_between(m: pyo.Model, a: int, b: int, k: int) -> pyo.Expression:
        ready = (0 if a == EDGE else m.end[a]) + shop.setup(k, a, b)
        big = shop.horizon + shop.setup(k, a, b)
        return ready <= (m.makespan if b == EDGE else m.start[b]) + big * (1 - m.follows[a, b, k])

    # Times rule out every cycle, except one of operations and setups that take no time.
    instant = [
        (a, b, k)
        for a, b, k in arcs
        if EDGE not in (a, b) and shop.operations[a].durations[k] + shop.setup(k, a, b) == 0
    ]
    count = len(shop.operations)
    model.rank = pyo.Var(model.operations, bounds=(0, count - 1))

    @model.Constraint(instant)
    def ranks_rise(m: pyo.Model, a: int, b: int, k: int) -> pyo.Expression:
        return m.rank[a] + 1 <= m.rank[b] + count * (1 - m.follows[a, b, k])
