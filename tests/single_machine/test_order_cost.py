import random

import numpy as np
from hypothesis import given, settings

from mipsched.single_machine.order_cost import scratch_for, timed_cost
from tests.single_machine.reference import awkward_instances, order_cost


@settings(max_examples=300)
@given(awkward_instances(9))
def test_equals_the_cost_found_by_trying_every_time(instance):
    order = random.Random(instance.name).sample(range(instance.size), instance.size)
    data = instance.arrays
    assert timed_cost(data, np.array(order), -1, 0, scratch_for(data)) == order_cost(instance, order)
