"""Column generation, with pricing by enumeration so that the master's true value is known."""

import math
from itertools import combinations, pairwise, permutations, product
from types import SimpleNamespace

import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

import mipsched
from mipsched import InputError, Refusal
from mipsched.core.budget import Budget
from mipsched.decomposition.sessions import open_session
from mipsched.mip import plugins
from mipsched.mip.tree import Tree
from mipsched.paths.grid import Grid
from mipsched.paths.pricing import PathPricer
from mipsched_formulations import dantzig_wolfe
from tests.single_machine.reference import assert_proves_optimum, awkward_instances, optimum

ONE_JOB = mipsched.SingleMachine([mipsched.Job("a", 1)])


def assignment(seed, tasks=6, agents=3):
    """A generalised assignment problem, with a block for each agent and a master variable for outsourcing."""
    chance = np.random.default_rng(seed)
    cost, load = chance.integers(1, 60, (agents, tasks)), chance.integers(3, 9, (agents, tasks))
    capacity, may_outsource = chance.integers(6, 15), int(chance.integers(2))
    subsets = [each for size in range(tasks + 1) for each in combinations(range(tasks), size)]
    fits = [[each for each in subsets if load[a, list(each)].sum() <= capacity] for a in range(agents)]

    def build(_):
        m = pyo.ConcreteModel()
        m.x = pyo.Var(range(agents), range(tasks), domain=pyo.Binary)
        m.out = pyo.Var(domain=pyo.NonNegativeIntegers, bounds=(0, may_outsource))
        m.once = pyo.Constraint(range(tasks), rule=lambda m, t: sum(m.x[:, t]) + int(t == 0) * m.out == 1)
        m.cost = pyo.Objective(expr=7 + 90 * m.out + sum(int(cost[each]) * m.x[each] for each in m.x))
        return m

    def price(m, _, agent, duals):
        reduced = duals.reduced_costs(m.x).reshape(agents, tasks)[agent]
        assert reduced[0] in (math.inf, duals.reduced_cost(m.x[agent, 0]))
        return [[(m.x[agent, t], 1) for t in min(fits[agent], key=lambda each: reduced[list(each)].sum())]]

    def blocks(m, _):
        return {agent: m.x[agent, :] for agent in range(agents)}

    parts = SimpleNamespace(build=build, price=price, blocks=blocks, read_schedule=lambda *_: ["a"])
    formulation = plugins.find(parts)
    columns = [(a, each) for a in range(agents) for each in fits[a]]
    rows = [[t in each for _, each in columns] + [t == 0] for t in range(tasks)]
    rows += [[a == agent for agent, _ in columns] + [0] for a in range(agents)]
    costs = [cost[a, list(each)].sum() for a, each in columns] + [90]
    bounds = [(0, None)] * len(columns) + [(0, may_outsource)]
    lp = linprog(costs, A_eq=np.array(rows, float), b_eq=np.ones(len(rows)), bounds=bounds)
    whole = [
        sum(90 if a == agents else cost[a, t] for t, a in enumerate(owners))
        for owners in product(range(agents + may_outsource), *[range(agents)] * (tasks - 1))
        if all(tuple(t for t in range(tasks) if owners[t] == a) in fits[a] for a in range(agents))
    ]
    session = open_session(formulation, ONE_JOB, formulation.options(), Budget())
    return session, 7 + lp.fun if lp.success else math.inf, 7 + min(whole, default=math.inf)


class Cheapest:
    def __init__(self, matrix):
        self.matrix, self.cost = matrix, math.inf

    def cutoff(self):
        return self.cost

    def offer(self, x):
        self.cost = min(self.cost, round(self.matrix.value(x)))

    def settle(self, values):
        return True


@pytest.mark.parametrize("seed", range(14))
def test_several_blocks_reach_the_full_masters_value_and_then_the_optimum(seed):
    session, lp, best = assignment(seed)
    matrix, columns, bounds = session.matrix, session.column_generation, []
    columns.begin_root(bounds.append)
    assert columns.solve(matrix.lower.copy(), matrix.upper.copy(), math.inf).bound == pytest.approx(lp)
    assert max(bounds) <= lp + 1e-6
    found, bounds = Cheapest(matrix), []
    Tree(matrix, columns, found, Budget(), lambda bound, _: bounds.append(bound)).search()
    assert found.cost == best and bounds[-1] == math.inf


def random_grid(seed):
    chance, n, steps = np.random.default_rng(seed), 3, 9
    penalty = np.where(chance.random((steps, n)) < 0.2, np.inf, chance.integers(0, 9, (steps, n)))
    cost = np.where(chance.random((n + 1, n)) < 0.15, np.inf, chance.integers(-12, 5, (n + 1, n)))
    return Grid(np.arange(n), chance.integers(1, 4, (n + 1, n)), cost, penalty, np.full(n, np.inf))


def every_path(grid, weight, jobs=(), end=0, so_far=0.0):
    for job, later in product(range(len(grid.jobs)), range(grid.steps)):
        before = jobs[-1] if jobs else -1
        cost = so_far + grid.cost[before, job] + weight * grid.penalty[later, job]
        if job not in jobs[-2:] and later >= end + grid.gap[before, job] and cost < np.inf:
            yield cost
            yield from every_path(grid, weight, (*jobs, job), later, cost)


@pytest.mark.slow
@pytest.mark.kernels
@settings(max_examples=40)
@given(st.integers(0, 10**6), st.sampled_from([1.0, 0.5]))
def test_the_pricer_finds_the_cheapest_path_before_and_after_elimination(seed, weight):
    grid = random_grid(seed)
    pricer, least = PathPricer(grid), min(every_path(grid, weight), default=None)
    for _ in range(2):
        costs = [
            sum(grid.cost[arc] for arc in pairwise((-1, *path.jobs))) + weight * path.penalty
            for path in pricer.cheapest(grid.cost, weight)
        ]
        assert (costs[0] if costs else None) == least == min(costs, default=None)
        pricer.eliminate(grid.cost, weight, 3.0)


@pytest.mark.slow
@settings(max_examples=25)
@given(awkward_instances(7))
def test_branching_alone_finds_the_optimum(instance):
    """With no first schedule to lean on."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("mipsched.decomposition.branch_and_price.best_known", lambda *_: None)
        result = assert_proves_optimum(instance, "dantzig-wolfe")
    assert all((point.bound or 0) <= optimum(instance) for point in result.trace)


@pytest.mark.slow
@pytest.mark.parametrize("warm_duals", [True, False])
def test_it_proves_what_auto_does_on_more_jobs(warm_duals):
    instance = mipsched.generate("thesis", 16, seed=4)
    result = mipsched.solve(instance, "dantzig-wolfe", time_limit=600, options={"warm_duals": warm_duals})
    assert (result.status, result.objective) == ("optimal", mipsched.solve(instance, time_limit=600).bound)


@pytest.mark.slow
def test_the_masters_lp_is_no_weaker_than_arc_times():
    jobs = [mipsched.Job(k, 1 + k % 2, due=k, earliness_weight=1, tardiness_weight=1 + k) for k in range(5)]
    costs = [[0 if abs(i - j) == 1 and i + j == 1 else 9 for j in range(5)] for i in range(5)]
    instance = mipsched.SingleMachine(jobs, setup_costs=costs)
    arcs, paths = (
        mipsched.explain(instance, name, time_limit=600).lp for name in ("arc-time", "dantzig-wolfe")
    )
    assert arcs <= paths + 1e-6 <= optimum(instance) + 2e-6


def test_faults_in_the_hooks_are_named():
    instance = mipsched.generate("loose", 3)
    parts = {"build": lambda each: dantzig_wolfe.build(each), "price": dantzig_wolfe.price}
    with pytest.raises(InputError, match="needs a function blocks"):
        mipsched.solve(instance, SimpleNamespace(**parts))
    with pytest.raises(InputError, match="penalty is not in the block 'arcs'"):
        mipsched.solve(instance, SimpleNamespace(**parts, blocks=lambda m, _: {"arcs": m.follows.values()}))
    with pytest.raises(InputError, match="must always give the cheapest"):
        mipsched.solve(
            instance, SimpleNamespace(**parts | {"price": lambda *_: []}, blocks=dantzig_wolfe.blocks)
        )
    with pytest.raises(Refusal, match="takes no other solver"):
        mipsched.solve(instance, "dantzig-wolfe", options={"solver": "glpk"})


@pytest.mark.slow
def test_the_audit_finds_pricing_that_overlooks_columns():
    def price(model, instance, block, duals):
        """Only the orders that begin with the first job."""
        for rest in permutations(range(1, instance.size)):
            schedule = mipsched.single_machine.timed(instance, (0, *rest))
            penalty = sum(
                instance.jobs[j].penalty(row["end"]) for j, row in zip((0, *rest), schedule.rows, strict=True)
            )
            yield [*((model.follows[arc], 1) for arc in pairwise((-1, 0, *rest))), (model.penalty, penalty)]

    parts = SimpleNamespace(
        build=lambda each: dantzig_wolfe.build(each), blocks=dantzig_wolfe.blocks, price=price
    )
    assert mipsched.audit(parts, jobs=4, time_limit=3600).finding.hook == "price"
