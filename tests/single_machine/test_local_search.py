import random

import numpy as np
import pytest
from hypothesis import given, settings

import mipsched
from mipsched.single_machine import timed
from mipsched.single_machine.check import check
from mipsched.single_machine.local_search import curves, moves, packed
from tests.single_machine.reference import awkward, awkward_instances, optimum
from tests.single_machine.test_boctor import cost_without_idling


def some_moves(n, count):
    chance = random.Random(n)
    drawn = (moves.Move(*sorted(chance.choices(range(n + 1), k=4))) for _ in range(count))
    return [move for move in drawn if moves.fits(move, n)]


def moved(order, move):
    a, b, c, d = move
    return [*order[:a], *order[c:d], *order[b:c], *order[a:b], *order[d:]]


def setup_costs(instance, order):
    return sum(instance.setup_cost[i, j] for i, j in zip([-1, *order], order, strict=False))


def walk_with_idle_time(instance):
    """Price moves on curves that earlier moves have left partly stale."""
    data, n = moves.as_floats(instance), instance.size
    tour, state = moves.Tour(np.arange(n), np.arange(n)), curves.empty_curves(n)
    for step, move in enumerate(some_moves(n, 60)):
        order = moved(tour.order.tolist(), move)
        penalty = check(instance, timed(instance, order)).objective - setup_costs(instance, order)
        assert curves.penalty_after(data, tour.order, state, move, penalty + 1.0) == penalty
        change = setup_costs(instance, order) - setup_costs(instance, tour.order)
        assert moves.setup_cost_change(data, tour.order, move) == change
        if step % 2:
            moves.apply(tour, move)
            curves.mark_stale(state, move)
            assert tour.order.tolist() == order
            assert tour.order[tour.position].tolist() == list(range(n))


@settings(max_examples=150)
@given(awkward_instances(9))
def test_curves_price_moves_as_the_best_timing_does(instance):
    walk_with_idle_time(instance)


@pytest.mark.parametrize("kind", ["thesis", "loose"])
def test_curves_hold_on_long_orders(kind):
    walk_with_idle_time(mipsched.generate(kind, 60))


@settings(max_examples=150)
@given(awkward_instances(9))
def test_packed_prices_are_exact_and_the_screen_loses_no_gain_without_releases(instance):
    data, order, state = (
        moves.as_floats(instance),
        np.arange(instance.size),
        packed.empty_packed(instance.size),
    )
    packed.repack(data, order, state, 0)
    for move in some_moves(instance.size, 40):
        after = moved(order.tolist(), move)
        change = cost_without_idling(instance, after) - setup_costs(instance, after) - state.penalty[-1]
        assert packed.penalty_change(data, order, state, move, np.inf) == change
        if not instance.arrays.release.any():
            assert packed.penalty_change(data, order, state, move, change + 1) == change


@pytest.mark.parametrize("seed", range(25))
def test_it_finds_the_optimum_of_small_instances(seed):
    instance = awkward(seed)
    result = mipsched.solve(instance, "local-search", threads=1, options={"iterations": 200})
    assert result.objective == optimum(instance)
