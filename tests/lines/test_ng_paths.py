"""The bound with memory on several lines, against enumeration."""

import random
from dataclasses import replace
from itertools import islice, product

import numpy as np
import pytest

from mipsched.core.budget import Budget
from mipsched.core.run import Run
from mipsched.lines import Line, Order, Plant
from mipsched.lines.bounds.closing.enumeration import Enumeration
from mipsched.lines.bounds.first_multipliers import guide_from_plan
from mipsched.lines.bounds.ng_paths.layout import lay_out
from mipsched.lines.bounds.ng_paths.proof import PlantNgProof
from mipsched.lines.calendars import Calendar
from mipsched.lines.check import check
from mipsched.lines.timing import timed
from mipsched.numerics.compiled import RUNNING
from mipsched.paths.ng.dominance import may_follow, rules_of
from mipsched.paths.ng.network import penalties
from mipsched.paths.ng.relaxation import Effort, Relaxation

from .cases import feasible_case, seeds

pytestmark = pytest.mark.kernels


def whole_horizons(plant):
    return [time.horizon for time in plant.working_time]


def bound_at(layout, multipliers, effort):
    total = multipliers.sum()
    for network in layout.networks:
        relaxation = Relaxation(network, np.ones(network.steps))
        relaxation.first[:], relaxation.last[:] = 0, network.steps
        assert relaxation.price(multipliers, RUNNING)
        total += network.count * relaxation.explore(effort, RUNNING)[0]
    return total


def alike_on_shifts(seed):
    """One line, with few lengths and weights, so that jobs precede each other and orders tie."""
    draw, jobs = random.Random(seed), []
    for j in range(6):
        due, (early, late) = draw.randrange(5, 40), draw.choice([(0, 1), (0, 3), (1, 3)][: 2 + seed % 2])
        job = Order(
            j, draw.choice([2, 2, 5]), family=draw.choice("ab"), due=due, due_from=due - draw.choice([0, 4])
        )
        deadline = draw.choice([None, None, due + 30])
        jobs.append(replace(job, earliness_weight=early, tardiness_weight=late, deadline=deadline))
    line = Line("L1", 1, "a", Calendar(12, [(0, 4), (5, 8)]))
    return Plant([line], jobs, ["a", "b"], [[seed % 3 // 2, 2], [1, 0]], [[0, 4], [7, 0]])


@pytest.mark.parametrize("seed", seeds(20, 90))
def test_no_steps_horizon_or_effort_exceeds_the_optimum(seed):
    draw, (plant, optimum, _) = random.Random(seed), feasible_case(seed)
    horizons = [min(horizon, draw.choice([8, 20, 1000, 1000])) for horizon in whole_horizons(plant)]
    fillers = np.array(draw.choices([False, True], [1, draw.choice([0, 0.3])], k=plant.size))
    layout = lay_out(plant, horizons, draw.choice([1, 1, 2, 3]), fillers) or lay_out(
        plant, horizons, 1, np.zeros(plant.size, bool)
    )
    for _ in range(6):
        multipliers = np.minimum([draw.randrange(optimum + 2) for _ in plant.jobs], layout.beyond)
        reach, spare, slack = (draw.choice([0.0, 3.0, 1e9]) for _ in range(3))
        assert bound_at(layout, multipliers, Effort(1e6, reach, spare, slack, 1.0, 10**6)) <= optimum


@pytest.mark.parametrize("seed", seeds(20, 120))
def test_a_path_that_forgets_nothing_reaches_the_optimum(seed):
    plant = alike_on_shifts(seed)
    sequences = Enumeration(plant, np.zeros(plant.size), []).best_below(10**4, 50_000, Budget())
    optimum = check(plant, timed(plant, sequences)).objective
    for step in (1, 2):
        layout = lay_out(plant, whole_horizons(plant), step, np.zeros(plant.size, bool))
        multipliers = np.minimum(optimum + 1.0, layout.beyond)
        bound = bound_at(layout, multipliers, Effort(1e12, 1e9, 0.0, 0.0, 0.0, 10**6))
        assert bound == optimum if step == 1 and (multipliers > optimum).all() else bound <= optimum


@pytest.mark.parametrize("seed", seeds(6, 30))
def test_flips_and_best_ends_follow_the_clock(seed):
    plant = alike_on_shifts(seed)
    (network,) = lay_out(plant, whole_horizons(plant), 1 + seed // 3 % 2, np.zeros(plant.size, bool)).networks
    jobs, rules, steps = network.jobs, rules_of(network), np.arange(network.steps)
    assert (penalties(jobs, np.arange(6), steps[:, None]).argmin(axis=0) == jobs.best_end).all()
    for family in range(network.families):
        own, gap = range(*jobs.first_of[family : family + 2]), jobs.setup_time[family, family]
        for before, job in product(own, own):
            times = rules.flips[(rules.flips[:, 1] == before) & (rules.flips[:, 2] == job), 0]
            by_rule = np.array([may_follow(jobs, before, job, gap, t) for t in steps])
            is_open = np.searchsorted(times, steps, side="right") % 2 == 1
            assert (is_open == (by_rule & ~rules.banned[before, job - own.start])).all()


@pytest.mark.parametrize("seed", seeds(4, 40))
def test_the_ascent_never_passes_the_optimum(seed):
    plant, optimum, schedule = feasible_case(seed)

    class Misinformed(Run):
        objective = optimum + 7

    run, start, suggested = Misinformed.alone(plant, Budget()), guide_from_plan(plant, schedule), []
    list(
        islice(
            PlantNgProof(run, start, start.multipliers, np.zeros(plant.size), False).steps(suggested.append),
            12,
        )
    )
    assert run.bound <= optimum
    for sequences in suggested:
        jobs = [job for sequence in sequences for job in sequence]
        assert len(jobs) == len(set(jobs)) and all(
            plant.length[m, each].all() for m, each in enumerate(sequences)
        )
