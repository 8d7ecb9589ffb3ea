"""The bound for families with dominance and memory, against enumeration."""

import random
from itertools import permutations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mipsched
from mipsched import Job, SingleMachine
from mipsched.core.budget import Budget
from mipsched.core.registry import problem_of
from mipsched.core.run import Run
from mipsched.numerics.compiled import RUNNING
from mipsched.paths.graph import cost_to_go, size_of
from mipsched.paths.ng.dominance import may_follow, rules_of
from mipsched.paths.ng.relaxation import Effort, Relaxation
from mipsched.single_machine import timed
from mipsched.single_machine.bounds.ng_paths.layout import lay_out
from mipsched.single_machine.bounds.ng_paths.proof import NgProof
from mipsched.single_machine.search.annealing import annealers
from tests.single_machine.reference import awkward, bound_of, in_families, optimum

pytestmark = pytest.mark.kernels
seeds = st.integers(0, 10**9)


def alike(seed, jobs):
    """Few lengths and weights, so that jobs precede each other and orders tie."""
    draw, (model, family) = random.Random(seed), in_families(seed, jobs, 2)
    lengths, early, releases = (
        draw.choice(each) for each in ([[2], [1, 4]], [[0], [1], [0, 2]], [[0], [0, 5]])
    )
    rows = [
        Job(
            k,
            draw.choice(lengths),
            draw.choice(releases),
            draw.randrange(20),
            None,
            draw.choice(early),
            draw.choice([1, 3]),
        )
        for k in range(jobs)
    ]
    times, costs = model.setup_time, model.setup_cost
    return SingleMachine(rows, times[:-1], costs[:-1], times[-1], costs[-1]), family


def any_case(seed):
    draw = random.Random(seed)
    if seed % 3 == 0 and (instance := awkward(seed, 6)).size > 1:
        return instance, np.unique([0, 1, *draw.choices(range(3), k=instance.size - 2)], return_inverse=True)[
            1
        ]
    return (
        alike(seed, draw.randint(3, 7))
        if seed % 2
        else in_families(seed, draw.randint(3, 7), draw.randint(2, 3))
    )


def started(instance):
    run = Run.alone(instance, Budget())
    run.offer(timed(instance, range(instance.size)))
    return run


@pytest.mark.slow
@settings(max_examples=150)
@given(seeds)
def test_no_layout_memory_or_effort_exceeds_the_optimum(seed):
    draw, (instance, family) = random.Random(seed), any_case(seed)
    horizon, states = instance.horizon // draw.choice([1, 1, 2, 5]), draw.choice([10**5, 10**5, 900, 400])
    fillers = np.array(draw.choices([False, True], [1, draw.choice([0, 0.4])], k=instance.size))
    if (layout := lay_out(instance, family, horizon, states, fillers)) is None:
        return
    best, relaxation = optimum(instance), Relaxation(layout, np.ones(layout.steps))
    real, multipliers = layout.in_instance >= 0, np.zeros(len(layout.runs))
    for job in np.flatnonzero(real):
        span = sorted(draw.choices(range(layout.steps), k=2)) if draw.random() < 0.3 else (0, layout.steps)
        relaxation.first[job], relaxation.last[job] = span
    for _ in range(8):
        reach, spare, slack = (draw.choice([0.0, 3.0, 30.0, 1e9]) for _ in range(3))
        multipliers = np.minimum(multipliers + real * draw.choice([1, 8, 1 + best // 2]), layout.beyond)
        assert relaxation.price(multipliers, RUNNING)
        path, graph = relaxation.explore(
            Effort(draw.choice([5.0, 1e6]), reach, spare, slack, 1.0, 10**6), RUNNING
        )
        assert relaxation.least <= path <= cost_to_go(graph, np.append(multipliers, 0))[0] or path == 0
        assert path + multipliers @ layout.runs + layout.offset <= best


@settings(max_examples=100)
@given(seeds)
def test_paths_that_forget_nothing_reach_the_optimum(seed):
    instance, family = alike(seed, 6)
    layout, best = lay_out(instance, family, instance.horizon, 10**6, np.zeros(6, bool)), optimum(instance)
    relaxation, multipliers = Relaxation(layout, np.ones(layout.steps)), np.full(6, best + 1.0)
    relaxation.first[:], relaxation.last[:] = 0, layout.steps
    relaxation.price(multipliers, RUNNING)
    path, _ = relaxation.explore(Effort(1e12, 1e9, 0.0, 0.0, 0.0, 10**6), RUNNING)
    assert layout.exact and path + multipliers.sum() == best


@pytest.mark.slow
@settings(max_examples=60)
@given(seeds)
def test_the_ascent_and_sublimation_never_pass_the_optimum(seed):
    instance, family = any_case(seed)
    run, best = started(instance), optimum(instance)
    if instance.horizon < 2000 and (proof := NgProof(run, family, annealers(run, 1, False)[0])).layout:
        for _ in zip(proof.steps(np.zeros(instance.size)), range(30), strict=False):
            assert (run.bound or 0) <= best


@pytest.mark.slow
@settings(max_examples=60)
@given(seeds)
def test_sublimation_alone_finds_and_proves_the_optimum(seed):
    instance, family = alike(seed, 7)
    run = started(instance)
    list(NgProof(run, family, None).sublimation(np.zeros(7), 10**6))
    assert run.objective == optimum(instance) == (run.bound or 0)


@settings(max_examples=60)
@given(seeds)
def test_the_flips_give_the_rule_at_every_step(seed):
    instance, family = any_case(seed)
    states = random.Random(seed).choice([3000, 700])
    if (layout := lay_out(instance, family, instance.horizon, states, np.zeros(instance.size, bool))) is None:
        return
    jobs, rules = layout.jobs, rules_of(layout)
    for each in range(layout.families):
        own, gap = range(*jobs.first_of[each : each + 2]), jobs.setup_time[each, each]
        for before, job in product(own, own):
            times = rules.flips[(rules.flips[:, 1] == before) & (rules.flips[:, 2] == job), 0]
            is_open = np.searchsorted(times, np.arange(layout.steps), side="right") % 2 == 1
            by_rule = [may_follow(jobs, before, job, gap, t) for t in range(layout.steps)]
            assert (is_open == (np.array(by_rule) & ~rules.banned[before, job - own.start])).all()


def test_it_is_a_bound_of_its_own():
    instance = alike(3, 8)[0]
    assert 0.9 * optimum(instance) <= bound_of(instance, "ng-paths") <= optimum(instance)
    (bound,) = mipsched.bounds(mipsched.generate("thesis", 12), "ng-paths", best=0)
    assert bound.value is None and "by family" in bound.reason


@pytest.mark.parametrize("shift", [10**4, 10**9])
def test_large_weights_far_from_time_zero_get_no_false_bound(shift):
    jobs = [Job(k, 3 + k % 3, shift, shift + 4 * k + 1, None, 10**8 + k, 10**8 + 7 * k) for k in range(6)]
    instance = SingleMachine(jobs, [[0, 2], [1, 0]], [[0, 5], [3, 0]], families=[0, 1, 0, 0, 1, 1])
    run, best = (
        started(instance),
        min(
            problem_of(instance).check(instance, timed(instance, order)).objective
            for order in permutations(range(6))
        ),
    )
    proof = NgProof(run, np.array([0, 1, 0, 0, 1, 1]), None)
    assert (proof.layout is None) == (shift > 10**4)
    list(proof.sublimation(np.zeros(6), 10**6))
    assert run.bound == (best if proof.layout else None)


@settings(max_examples=60)
@given(seeds)
def test_the_graph_within_a_limit_keeps_the_paths_that_cost_just_that(seed):
    """Costs are whole, so half a unit more must add no arc."""
    draw, (instance, family) = random.Random(seed), alike(seed, 7)
    layout = lay_out(instance, family, instance.horizon, 10**6, np.zeros(7, bool))
    relaxation = Relaxation(layout, np.ones(layout.steps))
    relaxation.price(np.array(draw.choices(range(40), k=7), float), RUNNING)
    for limit in relaxation.least + np.arange(4):
        graphs = [relaxation.graph_within(limit + more, 10**5, RUNNING) for more in (0, 0.5)]
        assert size_of(graphs[0]) == size_of(graphs[1])
