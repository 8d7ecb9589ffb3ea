"""How shop schedules pass into and out of Pyomo models. docs/shops.md gives the naming convention."""

from itertools import pairwise
from typing import Any

from ..core.errors import ScheduleFault
from ..core.problem import ModelLink
from ..core.schedule import Schedule
from .instance import EDGE, Shop
from .plan import Plan, plan_from_times, plan_of, running_order, schedule_of, timed, values_of
from .structure import pair_count


def _chosen(variables: Any) -> list[Any]:
    return [index for index, variable in variables.items() if (variable.value or 0) > 0.5]


def _draft(model: Any, shop: Shop) -> Plan:
    assigned = _chosen(model.assigned)
    machine_of = dict(assigned)
    if not len(assigned) == len(machine_of) == len(shop.operations):
        raise ScheduleFault("`assigned` does not give every operation exactly one machine")
    start = [round(model.start[o].value or 0) for o in range(len(shop.operations))]
    plan = plan_from_times(shop, [machine_of[o] for o in range(len(start))], start)
    if hasattr(model, "follows"):
        successor = {(before, machine): after for before, after, machine in _chosen(model.follows)}
        for machine, sequence in enumerate(plan.sequences):
            walk = [EDGE]
            for _ in sequence:
                walk.append(successor.get((walk[-1], machine), EDGE))
            if sorted(walk[1:]) != sorted(sequence):
                raise ScheduleFault(f"`follows` is no single path on machine {shop.machines[machine].id}")
            sequence[:] = walk[1:]
    return plan


def _read(model: Any, shop: Shop) -> Schedule:
    plan = timed(shop, _draft(model, shop))
    if plan is None:
        raise ScheduleFault("no timing of the chosen orders meets the precedences, lags and deadlines")
    return schedule_of(shop, plan)


def _write(model: Any, shop: Shop, schedule: Schedule) -> None:
    plan = plan_of(shop, schedule)
    machine_of = plan.machines()
    rank = {row[3]: place for place, row in enumerate(running_order(shop, plan))}
    arcs = {(a, b, k) for k, queue in enumerate(plan.sequences) for a, b in pairwise([EDGE, *queue, EDGE])}
    rules = {
        "start": plan.start.__getitem__,
        "assigned": lambda index: machine_of[index[0]] == index[1],
        "precedes": lambda index: rank[index[0]] < rank[index[1]],
        "follows": arcs.__contains__,
        "makespan": lambda _: values_of(shop, plan)["makespan"],
    }
    for name, rule in rules.items():
        for index, variable in getattr(model, name, {}).items():
            variable.set_value(int(rule(index)), skip_validation=True)


LINK: ModelLink[Shop] = ModelLink(
    read=_read,
    write=_write,
    nonzeros=lambda shop: 14 * pair_count(shop) + 10 * len(shop.operations),
    required=("start", "assigned"),
    read_as_timed=lambda model, shop: schedule_of(shop, _draft(model, shop)),
)
