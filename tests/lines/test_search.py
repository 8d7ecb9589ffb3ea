import math
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mipsched
from mipsched.core.budget import Budget
from mipsched.core.errors import ScheduleFault
from mipsched.core.run import Run
from mipsched.lines import Line, Order, Plant
from mipsched.lines.check import check
from mipsched.lines.timing import timed

from . import reference
from .cases import case, plant_of, seeds

SEEDS = st.integers(0, 10**6)


@settings(max_examples=200)
@given(SEEDS)
def test_timing_is_exact_or_names_a_broken_rule(seed):
    rng = random.Random(seed)
    document = reference.awkward(seed, jobs=rng.randint(1, 9), hard=0.03)
    plant = plant_of(document)
    sequences = [[] for _ in plant.lines]
    for j in sorted(range(plant.size), key=lambda j: plant.jobs[j].due + rng.randint(0, 15)):
        sequences[rng.choice(plant.length[:, j].nonzero()[0])].append(j)
    best = sum(reference.sequence_cost(document, m, jobs) for m, jobs in enumerate(sequences))
    if best == math.inf:
        with pytest.raises(ScheduleFault):
            timed(plant, sequences)
    else:
        assert check(plant, timed(plant, sequences)).objective == best


@pytest.mark.parametrize("seed", seeds(30, 80))
def test_local_search_reaches_the_optimum(seed):
    plant, optimum = case(seed)
    result = mipsched.solve(plant, "local-search", threads=1, options={"iterations": 90})
    assert result.objective == optimum


@pytest.mark.parametrize("seed", range(12))
def test_the_search_keeps_true_books(seed):
    """Its own times fit together, and cost what it thinks, after many moves at a high temperature."""
    from mipsched.lines.dispatch import offer_first_plan
    from mipsched.lines.plan import schedule_of
    from mipsched.lines.search import annealing
    from mipsched.lines.search.state import plan_of

    plant = plant_of(reference.awkward(seed, jobs=30, hard=0))
    run, states = Run.alone(plant, Budget()), []

    class Watched(annealing.Annealer):
        def _report(self, walk, at_the_end):
            states.append((plan_of(walk.state), walk.totals[0].copy()))

    annealer = Watched(run, offer_first_plan(run), timed_rounds=False)
    list(annealer.round(annealer.nearest[2], 20_000, annealing.Cooling(3, 0.1)))
    kept = [(plan, totals) for plan, totals in states if not totals["excess"]]
    assert len(kept) > 10
    for plan, totals in kept:
        assert check(plant, schedule_of(plant, plan)).objective == int(totals["cost"] + 0.01)


def walk_of(plant, region=None):
    from mipsched.lines.dispatch import offer_first_plan
    from mipsched.lines.search.annealing import Annealer

    run = Run.alone(plant, Budget())
    annealer = Annealer(run, offer_first_plan(run), timed_rounds=False)
    walk = annealer.space.walk(annealer.nearest[2], annealer._weights, region)
    walk.account(annealer._weights)
    return annealer, walk


@pytest.mark.kernels
@pytest.mark.parametrize("seed", range(12))
def test_rebuilding_keeps_true_books_while_rules_are_broken_too(seed):
    from mipsched.lines.plan import schedule_of
    from mipsched.lines.search.rebuilding.steps import rebuild
    from mipsched.lines.search.state import plan_of

    plant = plant_of(reference.awkward(seed, jobs=30, hard=0.05 * (seed % 2)))
    annealer, walk = walk_of(plant)
    on, costs = (walk._data, walk.state, annealer._weights, walk._near, walk._bench, walk._retiming), set()
    for _ in range(30):
        rebuild(*on, 3 * annealer.space.scale, 20, annealer._random)
        cost, excess = walk.totals[["cost", "excess"]][0].tolist()
        walk.account(annealer._weights)
        assert walk.totals[["cost", "excess"]][0].tolist() == (pytest.approx(cost), excess)
        assert sorted(j for jobs, _ in plan_of(walk.state) for j in jobs) == list(range(30))
        assert excess or check(plant, schedule_of(plant, plan_of(walk.state))).objective == int(cost + 0.01)
        costs.add(round(cost))
    assert len(costs) > 3


@pytest.mark.kernels
@pytest.mark.parametrize("seed", range(3))
def test_jobs_outside_a_region_keep_their_lines_and_order(seed):
    import numpy as np

    from mipsched.lines.search.regions import Regions
    from mipsched.lines.search.state import plan_of

    plant = mipsched.generate("plant", 300, seed=seed, options={"lines": 6})
    annealer, _ = walk_of(plant)
    region = Regions(plant, 1, np.random.default_rng(seed)).drawn(annealer.run.incumbent)
    _, walk = walk_of(plant, region)
    before = [jobs.tolist() for jobs, _ in plan_of(walk.state)]
    walk.sweep(annealer._weights, annealer.space.scale, 20_000, False, annealer._random)
    after = [jobs.tolist() for jobs, _ in plan_of(walk.state)]
    held = [[[j for j in jobs if not region.is_free[j]] for jobs in plan] for plan in (before, after)]
    assert held[0] == held[1] and any(held[0]) and before != after


def test_equal_costs_go_to_less_changeover_time():
    jobs = [Order(j, 5, family="ab"[j % 2], due=1000 + j) for j in range(8)]
    plant = Plant([Line("L1"), Line("L2", available=2000)], jobs, ["a", "b"], [[0, 9], [9, 0]])
    result = mipsched.solve(plant, threads=1)
    assert (result.status, check(plant, result.as_schedule()).tie_break) == ("optimal", 9)


def test_a_seed_and_a_number_of_steps_repeat_a_run():
    plant = mipsched.generate("plant", 40, seed=3, options={"forbidden": 0.3})
    first, second = (
        mipsched.solve(plant, "local-search", threads=1, options={"iterations": 40}) for _ in range(2)
    )
    assert first.schedule == second.schedule != []


def test_warm_starts():
    plant = mipsched.generate("plant", 25, seed=1, options={"deadlines": 0})
    good = mipsched.solve(plant, "local-search", threads=1, options={"iterations": 60})
    again = mipsched.solve(plant, "local-search", warm_start=good, options={"iterations": 0})
    assert again.objective == good.objective and again.warm_start["accepted"]
    order = [job.id for job in plant.jobs]
    assert mipsched.solve(plant, "local-search", warm_start=order, options={"iterations": 0}).warm_start[
        "objective"
    ]
    with pytest.raises(mipsched.InputError, match="leaves out job O1"):
        mipsched.solve(plant, "local-search", warm_start=order[1:])
