"""The CP model (thesis 4.2). A circuit stands for the sequence variable, which CP-SAT lacks."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from ortools.sat.python import cp_model

from ....core.errors import Refusal
from ....core.machine import require_memory
from ....cpsat import Circuit
from ...instance import START, SingleMachine
from ...setups import least_setups_before
from ...timing import best_timing

MAX_JOBS = 1_000
_BYTES_AN_ARC, _BYTES_AN_ARC_AND_THREAD = 4_000, 3_000

# Probing and the search for symmetries walk every arc many times, and delay the first schedule.
LEAN = {"cp_model_probing_level": 0, "symmetry_level": 0, "max_presolve_iterations": 1}


def require_room(instance: SingleMachine, threads: int = 1) -> None:
    """Refuse an instance whose model is too large."""
    arcs = instance.size**2
    what = f"cp on {instance.size:,} jobs, with {arcs:,} arcs,"
    way_out = "Use the method auto or lns."
    if instance.size > MAX_JOBS:
        raise Refusal(f"{what} is past the limit of {MAX_JOBS:,} jobs. {way_out}")
    require_memory(arcs * (_BYTES_AN_ARC + threads * _BYTES_AN_ARC_AND_THREAD), what, way_out)


class Model:
    """Jobs, their order and their times, with no objective yet. `allowed(i, j)` can leave arcs out."""

    def __init__(self, instance: SingleMachine, allowed: Callable[[int, int], bool] | None = None) -> None:
        self.instance = instance
        self.sat = sat = cp_model.CpModel()
        self.ends = [
            sat.new_int_var(job.release + job.processing_time, instance.horizon, "") for job in instance.jobs
        ]
        self._deviations: list[tuple[cp_model.IntVar, int, int, int]] = []
        self.circuit = self._circuit(allowed)
        # Only the least setup before a job holds for every pair: there is no triangle inequality.
        spans = (instance.arrays.length + least_setups_before(instance)).tolist()
        sat.add_no_overlap(
            sat.new_fixed_size_interval_var(end - span, span, "")
            for end, span in zip(self.ends, spans, strict=True)
        )

    def _circuit(self, allowed: Callable[[int, int], bool] | None) -> Circuit:
        nodes, ends = range(START, self.instance.size), list[Any]([*self.ends, 0])
        gaps = (self.instance.setup_time + self.instance.arrays.length).tolist()

        def arcs() -> Iterator[tuple[int, int]]:
            for j in nodes[1:]:
                yield j, START
                yield from ((i, j) for i in nodes if i != j and (allowed is None or allowed(i, j)))

        def apart(i: int, j: int) -> Any:
            return None if j == START else self.sat.add(self.ends[j] - ends[i] >= gaps[i][j])

        return Circuit(self.sat, nodes, arcs(), apart)

    def cost(self) -> cp_model.LinearExpr:
        """Add earliness and tardiness, and return the objective (4.27) with the weights that it omits."""
        setup_cost = self.instance.setup_cost.tolist()
        terms: list[tuple[Any, int]] = [(self.circuit.total(lambda i, j: j != START and setup_cost[i][j]), 1)]
        for index, job in enumerate(self.instance.jobs):
            sides = ((-1, job.due_from, job.earliness_weight), (1, job.due, job.tardiness_weight))
            for sign, date, weight in sides:
                extremes = (job.release + job.processing_time, self.instance.horizon)
                least, most = sorted(max(0, sign * (end - date)) for end in extremes)
                if weight and most:
                    amount = self.sat.new_int_var(least, most, "")
                    self.sat.add(amount >= sign * (self.ends[index] - date))
                    self._deviations.append((amount, index, sign, date))
                    terms.append((amount, weight))
        return cp_model.LinearExpr.weighted_sum([x for x, _ in terms], [weight for _, weight in terms])

    def makespan(self) -> cp_model.IntVar:
        last = self.sat.new_int_var(0, self.instance.horizon, "")
        self.sat.add_max_equality(last, self.ends)
        return last

    def hint(self, order: Sequence[int]) -> None:
        """Give the variables of `cost` their values under the best timing of `order`."""
        ends = dict(zip(order, best_timing(self.instance, order), strict=True))
        self.circuit.hint(order)
        values = [(self.ends[job], end) for job, end in ends.items()]
        values += [(x, max(0, sign * (ends[job] - date))) for x, job, sign, date in self._deviations]
        self.sat.proto.solution_hint.vars.extend([x.index for x, _ in values])
        self.sat.proto.solution_hint.values.extend([value for _, value in values])

    def order(self, values: Any) -> list[int]:
        """Follow the arcs of a solution. Times alone leave jobs that end together in doubt."""
        by_time = sorted(range(self.instance.size), key=lambda job: values.value(self.ends[job]))
        return self.circuit.order(values, by_time)
