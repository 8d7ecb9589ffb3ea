import numpy as np
import pytest
from hypothesis import given, settings

from mipsched.core.budget import Budget
from mipsched.core.run import Run
from mipsched.paths import graph as graphs
from mipsched.paths import smoothing, splitting
from mipsched.paths.dense import AllStates
from mipsched.paths.multipliers import Arithmetic
from mipsched.paths.sublimation import Sublimation, SublimationParams
from mipsched.single_machine import timed
from mipsched.single_machine.bounds.grid import lay_out
from mipsched.single_machine.bounds.lagrangian.start import start_from
from tests.single_machine.reference import awkward, awkward_instances, optimum

pytestmark = pytest.mark.kernels

RUNNING = np.zeros(1, np.uint8)


def random_multipliers(instance, grid, seed=0):
    size = 1 + optimum(instance)
    return Arithmetic(grid, size).admissible(
        np.random.default_rng(seed).uniform(-0.2, 1, len(grid.jobs)) * size
    )


def plain_shortest_path(grid, multipliers):
    """Every (time, job, job before) state, one by one."""
    n, best = len(multipliers), {}
    for t in range(grid.steps):
        for job in range(n):
            for before in range(-1, n):
                earlier = t - grid.gap[before, job]
                value = best.get((t - 1, job, before), np.inf)
                if before != job and earlier >= 0:
                    ways = (
                        [best[earlier, before, other] for other in range(-1, n) if other != job]
                        if before >= 0
                        else [0]
                    )
                    value = min(
                        value, min(ways) + grid.cost[before, job] + grid.penalty[t, job] - multipliers[job]
                    )
                best[t, job, before] = value
    return min(0, *best.values())


def priced_states(grid, multipliers, margin=np.inf):
    states = AllStates(grid)
    return states, states.shortest(
        multipliers, np.full(grid.steps, float(margin)), float(margin > 0), RUNNING
    )


@settings(max_examples=60)
@given(awkward_instances(4))
def test_the_sweep_matches_a_plain_search_and_estimates_stay_below_it(instance):
    grid = lay_out(instance, instance.horizon)
    multipliers = random_multipliers(instance, grid)
    expected = plain_shortest_path(grid, multipliers)
    assert priced_states(grid, multipliers)[1] == expected
    assert priced_states(grid, multipliers, margin=0)[1] <= expected


@pytest.mark.slow
@settings(max_examples=150)
@given(awkward_instances(6))
def test_any_prices_give_a_bound_on_short_and_coarse_grids(instance):
    best = optimum(instance)
    full = (instance.horizon + 1) * (instance.size + 1)
    for horizon, states in (
        (instance.horizon // 2, 10**6),
        (instance.horizon, full),
        (instance.horizon, full // 2 + 20),
    ):
        if grid := lay_out(instance, horizon, states):
            for seed in range(3):
                multipliers = random_multipliers(instance, grid, seed)
                assert Arithmetic(grid, best).bound(multipliers, priced_states(grid, multipliers)[1]) <= best


@settings(max_examples=80)
@given(awkward_instances(6))
def test_running_every_job_once_gives_the_optimum_at_any_prices(instance):
    grid = lay_out(instance, instance.horizon)
    multipliers, best = random_multipliers(instance, grid), optimum(instance)
    limit = best - multipliers.sum()
    graph = priced_states(grid, multipliers)[0].graph_within(np.full(grid.steps, limit), 10**6)
    graph = splitting.without_two_cycles(
        graph, multipliers, graphs.cost_to_go(graph, multipliers), limit, 10**6
    )
    for jobs in np.array_split(np.arange(instance.size), 2):
        onward = graphs.cost_to_go(graph, multipliers)
        graph = splitting.with_each_once(graph, jobs.tolist(), multipliers, onward, limit, 10**6)
    cost, path = graphs.cheapest_path(graph, graphs.cost_so_far(graph, multipliers))
    assert cost + multipliers.sum() == best
    assert sorted(path) == list(range(instance.size))


@pytest.mark.parametrize("room", [300, 10**6])
@pytest.mark.parametrize("seed", [seed for seed in range(40) if awkward(seed + 1000).size > 1])
def test_closing_from_a_poor_schedule_never_overshoots_and_with_room_proves(seed, room, monkeypatch):
    if seed % 2:
        monkeypatch.setattr(Sublimation, "params", SublimationParams(sifted_from=0))
    instance = awkward(seed + 1000)
    order, best = list(range(instance.size)), optimum(instance)
    run = Run.alone(instance, Budget())
    run.offer(timed(instance, order))
    start = start_from(instance, order)
    grid = lay_out(instance, instance.horizon)
    found = lambda path: run.offer(timed(instance, path))  # noqa: E731
    for _ in Sublimation(run, grid, start.scales(grid), start.multipliers, room, found).steps():
        assert (run.bound or 0) <= best
    assert run.bound == run.objective == best if room > 300 else (run.bound or 0) <= best


@settings(max_examples=40)
@given(awkward_instances(6))
def test_pruning_in_place_gives_the_same_graph(instance):
    grid = lay_out(instance, instance.horizon)
    multipliers = random_multipliers(instance, grid)
    graph = priced_states(grid, multipliers)[0].graph_within(np.full(grid.steps, 1e18), 10**6)
    reached, onward = graphs.cost_so_far(graph, multipliers), graphs.cost_to_go(graph, multipliers)
    limits = np.full(grid.steps, np.median(reached + onward))
    apart, in_place = (
        graphs.pruned(graph, multipliers, reached, onward, limits, each) for each in (False, True)
    )
    assert all(np.array_equal(a, b) for a, b in zip(apart, in_place, strict=True))


def test_the_smoothed_gradient_matches_differences():
    instance = next(each for each in map(awkward, range(99)) if each.size == 6 and 10 < optimum(each) < 1000)
    grid = lay_out(instance, instance.horizon)
    multipliers = random_multipliers(instance, grid) / 3
    graph = priced_states(grid, multipliers)[0].graph_within(np.full(grid.steps, 1e9), 10**6)
    blend, widths, runs = smoothing.empty_blend(graph), np.full(grid.steps, 20.0), np.zeros(6)
    values = [
        smoothing.blended(graph, multipliers + 1e-5 * nudge, widths, blend, runs) for nudge in (*np.eye(6), 0)
    ]
    assert runs.sum() > 1
    assert (values[-1] - np.array(values[:-1])) / 1e-5 == pytest.approx(runs, abs=1e-3)
