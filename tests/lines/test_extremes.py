"""Lines that run one job, costs that doubles cannot hold, and what follows a withdrawn bound."""

from itertools import count, permutations

import numpy as np
import pytest

import mipsched
from mipsched.core.budget import Budget
from mipsched.core.errors import ContradictionWarning
from mipsched.core.run import Run
from mipsched.lines import Calendar, Line, Order, Plant, time_unit, timed
from mipsched.lines.bounds.proof import Proof
from mipsched.lines.check import check
from mipsched.lines.detours import matrices_among

from .cases import assert_solved


@pytest.mark.parametrize("name", ["lagrangian", "ng-paths", "lp:time-indexed", "lp:dantzig-wolfe"])
def test_a_lone_job_can_end_at_its_lines_horizon(name):
    jobs = [Order("A", durations={"L1": 4}, release=3), Order("B", durations={"L2": 6})]
    plant = Plant([Line("L1"), Line("L2")], jobs)
    assert plant.working_time[0].horizon == 7 and time_unit(plant, 0) == 1
    assert mipsched.bounds(plant, name, best=13, threads=1)[0].value == 13


def test_small_setups_decide_beside_lateness_past_doubles():
    costs = np.random.default_rng(4).integers(1, 10, (6, 6)).tolist()
    jobs = [
        Order(j, 1, family=str(j), due=-(10**11) - 7, tardiness_weight=300_007, deadline=50) for j in range(6)
    ]
    plant = Plant([Line("L1")], jobs, list("012345"), None, costs)
    optimum = min(check(plant, timed(plant, [order])).objective for order in permutations(range(6)))
    run = Run.alone(plant, Budget())
    run.offer(timed(plant, [range(6)]))
    list(Proof(run).steps())
    assert run.bound == run.objective == optimum > 2**57


@pytest.mark.parametrize("name", ["lagrangian", "batches", "ng-paths", "tsp"])
def test_named_bounds_share_the_limit_for_doubles(name):
    jobs = [Order(j, 2999, due=2 * j + 1, tardiness_weight=1_700_000_000_003) for j in range(2)]
    optimum = (2998 + 5995) * 1_700_000_000_003
    (bound,) = mipsched.bounds(Plant([Line("L1")], jobs), name, best=optimum, threads=1)
    assert 0.6 * optimum < bound.value <= optimum


def test_families_whose_large_setups_differ_by_one_stay_apart():
    jobs, large = [Order(j, 1, family=name) for j, name in enumerate("abc")], 2**57 - 2
    plant = Plant([Line("L1")], jobs, list("abc"), None, [[0, 0, large], [0, 0, large + 1], [0, 0, 0]])
    group, _, costs = matrices_among(plant, 0, np.arange(3))
    assert len(set(group)) == 3 and int(costs.max()) <= large


def test_benders_takes_one_named_family_with_no_matrix():
    plant = Plant([Line("L1"), Line("L2")], [Order(0, 2, family="f"), Order(1, 2), Order(2, 5)])
    assert_solved(mipsched.solve(plant, "benders", threads=1), 11)


def test_too_many_shifts_over_all_lines_are_refused_before_they_are_listed():
    lines = [Line(f"L{m}", m, calendar=Calendar(3, [(0, 2)])) for m in range(200)]
    with pytest.raises(mipsched.InputError, match="shifts over all lines"):
        Plant(lines, [Order("far", 4, due=2_000_000, earliness_weight=1)])


def test_a_withdrawal_ends_the_proof_and_reaches_the_bounds_that_rest_on_it():
    plant = Plant([Line("L1")], [Order(0, 9), Order(1, 1)])
    whole = Run.alone(plant, Budget())
    part = whole.sub_run(plant)
    steps = part.while_sound(None for _ in count())
    part.prove(15)
    whole.prove_from(part, 2)
    next(steps)
    assert whole.bound == 17
    with pytest.warns(ContradictionWarning):
        part.offer(timed(plant, [[1, 0]]))
    whole.prove(3)
    assert whole.bound is None and "withdrawn" in whole.ledger.notes[0] and list(steps) == []
