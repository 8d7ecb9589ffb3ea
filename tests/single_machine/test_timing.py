import random
from itertools import pairwise, permutations

from hypothesis import given, settings

from mipsched import Job, SingleMachine
from mipsched.single_machine import START, best_timing, time_prices, timed
from mipsched.single_machine.check import check
from tests.single_machine.reference import awkward_instances, optimum, order_cost


def shuffled(instance, seed):
    return random.Random(seed).sample(range(instance.size), instance.size)


@settings(max_examples=300)
@given(awkward_instances(8))
def test_timing_matches_a_search_over_all_times(instance):
    order = shuffled(instance, 1)
    schedule = timed(instance, order)
    assert check(instance, schedule).objective == order_cost(instance, order)
    assert schedule.rows[-1]["end"] <= instance.horizon


@settings(max_examples=200)
@given(awkward_instances(8))
def test_time_prices_are_optimal_duals(instance):
    order = shuffled(instance, 2)
    ends = best_timing(instance, order)
    prices = [*time_prices(instance, order, ends), 0]
    assert min(prices) >= 0
    dual = 0
    for k, (before, index) in enumerate(pairwise((START, *order))):
        job = instance.jobs[index]
        times = range(job.release + job.processing_time, 2 * instance.horizon + 100)
        dual += prices[k] * (int(instance.setup_time[before, index]) + job.processing_time)
        dual += min(job.penalty(t) + (prices[k + 1] - prices[k]) * t for t in times)
    assert dual == sum(instance.jobs[index].penalty(end) for index, end in zip(order, ends, strict=True))


@settings(max_examples=30)
@given(awkward_instances(5))
def test_the_reference_optimum_is_the_best_of_all_orders(instance):
    assert optimum(instance) == min(
        order_cost(instance, order) for order in permutations(range(instance.size))
    )


def test_a_heavy_job_pulls_a_light_one_forward():
    jobs = [Job("light", 2, due=10, earliness_weight=1), Job("heavy", 3, due=11, tardiness_weight=5)]
    assert best_timing(SingleMachine(jobs, [[0, 1], [0, 0]]), [0, 1]) == [7, 11]
