"""Every exact method and bound against enumeration, under all rules at once."""

from itertools import islice

import numpy as np
import pytest

import mipsched
from mipsched.core.budget import Budget
from mipsched.core.chores import Chores
from mipsched.core.run import Run
from mipsched.lines import Line, Order, Plant
from mipsched.lines.bounds.batches.ascent import PlantBatchAscent
from mipsched.lines.bounds.batches.line import BatchLine
from mipsched.lines.bounds.closing.branching import Branching
from mipsched.lines.bounds.closing.enumeration import Enumeration
from mipsched.lines.bounds.closing.joint_finish import JointFinish, JointParams
from mipsched.lines.bounds.first_multipliers import guide_from_plan
from mipsched.lines.bounds.job_paths.ascent import JobAscent, graphs_within
from mipsched.lines.bounds.job_paths.dual import on_line
from mipsched.lines.bounds.job_paths.line import JobLine
from mipsched.lines.bounds.proof import Proof
from mipsched.lines.check import check
from mipsched.lines.dispatch import offer_first_plan
from mipsched.lines.search.annealing import Annealer
from mipsched.lines.search.insertion import completed
from mipsched.lines.timing import timed
from mipsched.paths.graph import cost_to_go

from .cases import assert_solved, case, feasible_case, seeds

pytestmark = pytest.mark.kernels


@pytest.mark.parametrize("method", ["cp", "auto"])
@pytest.mark.parametrize("seed", seeds(25, 60))
def test_exact_methods_agree_with_enumeration(method, seed):
    plant, optimum = case(seed)
    assert_solved(mipsched.solve(plant, method, threads=1), optimum)


@pytest.mark.parametrize("name", ["lagrangian", "batches", "ng-paths", "tsp", "root:cp"])
@pytest.mark.parametrize("seed", seeds(3, 8))
def test_named_bounds_are_valid(name, seed):
    plant, optimum, schedule = feasible_case(seed)
    [bound] = mipsched.bounds(plant, name, best=optimum, threads=1)
    assert bound.value is not None and bound.value <= optimum == check(plant, schedule).objective


def _short_start(plant, schedule, seed):
    """Horizons may cut through the best plan: the bounds must hold all the same."""
    start, rng = guide_from_plan(plant, schedule), np.random.default_rng(seed)
    return start._replace(horizons=[min(horizon, rng.choice([8, 20, 1000])) for horizon in start.horizons])


@pytest.mark.parametrize("seed", seeds(16, 50))
def test_the_batch_bound_holds_on_any_cells(seed):
    plant, optimum, schedule = feasible_case(seed)
    ascent = PlantBatchAscent(plant, _short_start(plant, schedule, seed))
    ascent._length = [1, 3, 9, 25][seed % 4]
    assert max(islice(ascent.stages(Budget(), optimum, timed=False), 5)) <= optimum


@pytest.mark.parametrize("seed", seeds(4, 10))
def test_the_smoothed_batch_bound_has_the_slope_that_it_reports(seed):
    plant, rng = mipsched.generate("plant", 14, seed=seed), np.random.default_rng(seed)
    line = BatchLine(plant, 0, 1, 70, 1500)
    line.anchor_at(rng.uniform(0, 1500, len(line.jobs)))
    point = rng.uniform(0, 900, plant.size), rng.uniform(-30, 200, (line.groups, len(line.widths)))
    step = [1e-5 * rng.normal(size=part.shape) for part in point]

    def value(sign):
        return line.smoothed(
            *(a + sign * b for a, b in zip(point, step, strict=True)), 40.0, 200.0, line.widths, 50.0
        )

    rise, slope = (value(1)[0] - value(-1)[0]) / 2, value(0)[1]
    assert rise == pytest.approx((slope * step[1]).sum() - line.use[:, 0] @ step[0][line.jobs], rel=1e-3)


def _ascended(seed):
    plant, optimum, schedule = feasible_case(seed)
    start = _short_start(plant, schedule, seed)
    ascent = JobAscent(plant, start, start.multipliers)
    assert max(islice(ascent.rounds(Budget(), optimum + 9, np.zeros(plant.size)), 12)) <= optimum
    ascent.solve(ascent.multipliers, Budget(), optimum)
    return plant, optimum, ascent


@pytest.mark.parametrize("seed", seeds(30, 90))
def test_listing_sets_finds_the_optimum_and_nothing_below(seed):
    plant, optimum, ascent = _ascended(seed)
    for sets in (
        Enumeration(plant, ascent.multipliers, ascent.lines),
        Enumeration(plant, np.zeros(plant.size), []),
    ):
        assert sets.best_below(optimum, 50_000, Budget()) is None
        for target in (optimum + 1, optimum + 30):
            assert check(plant, timed(plant, sets.best_below(target, 50_000, Budget()))).objective == optimum


@pytest.mark.parametrize("seed", seeds(16, 50))
def test_branching_never_passes_the_optimum(seed, monkeypatch):
    """It is told of a dearer plan only, so a branch or an elimination that lost the best one would show."""
    plant, optimum, ascent = _ascended(seed)
    monkeypatch.setattr(JointFinish, "params", JointParams(states=[2, 9, 1000][seed % 3], backoff=1))

    class Misinformed(Run):
        objective = optimum + 7

    run = Misinformed.alone(plant, Budget())
    for _ in islice(
        Branching(run, ascent, lambda sequences: completed(plant, sequences, []), Chores()).steps(), 40
    ):
        pass
    assert (run.bound or 0) <= optimum


@pytest.mark.parametrize("seed", seeds(4, 12))
def test_nodes_that_jobs_share_keep_every_path_and_add_none(seed):
    rng = np.random.default_rng(seed)
    draws = rng.integers([1, 10, 1], [9, 70, 4], (24, 3)).tolist()
    jobs = [Order(j, length, due=due, tardiness_weight=w) for j, (length, due, w) in enumerate(draws)]
    line = JobLine(Plant([Line("L1"), Line("L2")], jobs), 0, 2, 80)
    line.solve(np.zeros(24), Budget())
    graph = line.graph_within(1e9, 10**6)
    assert np.count_nonzero(graph.job == 24) > 3 * 81, "more nodes run no job than those of batches"
    for multipliers in rng.uniform(-5, 40, (8, 24)):
        assert cost_to_go(graph, on_line(line, multipliers))[0] == pytest.approx(
            line.solve(multipliers, Budget())
        )


@pytest.mark.parametrize("seed", seeds(20, 90))
def test_the_search_along_all_lines_finds_the_optimum_at_any_multipliers(seed, monkeypatch):
    monkeypatch.setattr("mipsched.lines.bounds.job_paths.line._FEW_RIGID", 0)
    plant, optimum, _ = feasible_case(seed)
    groups = [group for group in plant.identical_lines if plant.length[group[0]].any()]
    lines = [JobLine(plant, group[0], len(group), plant.working_time[group[0]].horizon) for group in groups]
    multipliers = np.random.default_rng(seed).uniform(-3, optimum / 2, plant.size)
    multipliers = np.minimum(multipliers, np.min([line.escape for line in lines], axis=0))
    lagrangian = multipliers.sum() + sum(line.count * line.solve(multipliers, Budget()) for line in lines)
    graphs = graphs_within(lines, optimum + 5 - lagrangian, 10**6)
    run = Run.alone(plant, Budget())
    assert JointFinish(run, lines).bound(graphs, multipliers, optimum) == optimum and not run.incumbent
    assert JointFinish(run, lines).bound(graphs, multipliers, optimum + 5) == pytest.approx(optimum, abs=1e-3)
    assert run.objective == optimum


def test_a_few_troubled_jobs_among_many_are_solved_alone():
    jobs = [Order(j, 9 + j % 5, due=10, tardiness_weight=1 + j % 3) for j in range(7)]
    lines = [Line("L1"), Line("L2", available=3)]
    optimum = mipsched.solve(Plant(lines, jobs), "cp").objective
    plant = Plant(lines, jobs + [Order(j, 10, due=10**4) for j in range(7, 40)])
    run = Run.alone(plant, Budget())
    run.offer(timed(plant, [list(range(40)), []]))
    list(Proof(run)._core(np.array([50.0] * 7 + [0.0] * 33)))
    assert run.bound == optimum


def test_the_tour_bound_proves_a_plant_of_changeovers():
    costs = [[abs(f - g) * 10 + 3 * (f > g) for g in range(6)] for f in range(6)]
    jobs = [Order(j, 5 + j, family=str(j % 6), tardiness_weight=0) for j in range(60)]
    plant = Plant([Line("L1", family="2"), Line("L2", family="3")], jobs, list("012345"), None, costs)
    assert (
        mipsched.bounds(plant, "tsp", best=46)[0].value
        == 46
        == mipsched.solve(plant, time_limit=600).objective
    )


@pytest.mark.slow
def test_branching_closes_identical_machines(monkeypatch):
    monkeypatch.setattr(JointFinish, "params", JointParams(most_regrets=0))
    rng = np.random.default_rng(1)
    draws = zip(rng.integers(5, 40, 18), rng.integers(20, 110, 18), rng.integers(1, 9, 18), strict=True)
    jobs = [
        Order(j, int(length), due=int(due), tardiness_weight=int(w))
        for j, (length, due, w) in enumerate(draws)
    ]
    plant = Plant([Line("L1"), Line("L2"), Line("L3")], jobs)
    optimum, run = mipsched.solve(plant, "time-indexed", time_limit=600).bound, Run.alone(plant, Budget())
    annealer = Annealer(run, offer_first_plan(run), timed_rounds=False)
    start = guide_from_plan(plant, run.incumbent)
    ascent = JobAscent(plant, start, start.multipliers)
    list(ascent.rounds(run.budget, run.objective, np.zeros(plant.size)))
    list(Branching(run, ascent, annealer.polish, Chores()).steps())
    assert run.bound == run.objective == optimum


@pytest.mark.slow
@pytest.mark.parametrize(("jobs", "seed"), [(22, 1), (24, 2)])
def test_auto_closes_small_plants(jobs, seed):
    plant = mipsched.generate("plant", jobs, seed=seed)
    result = mipsched.solve(plant, time_limit=600)
    searched = mipsched.solve(plant, "local-search", threads=1, options={"iterations": 90})
    assert result.status == "optimal" and result.objective <= searched.objective
