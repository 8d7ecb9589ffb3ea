"""A scenario's plan against its plant: the checked result, and the way back from a schedule."""

from collections.abc import Mapping
from functools import cached_property

from ...core.registry import problem_of
from ...core.result import Result
from ...core.schedule import Schedule, in_user_units
from ...lines import Plant
from ..planning.floor import Floor, Pins, Slot
from ..planning.moves import Outcome, outcome_of
from ..writing.plan_sheets import cell_text, further_sheets, plan_sheet
from .scenario import Pin, Plan, Tables


def pins_on(floor: Floor, pins: Mapping[str, Pin]) -> Pins:
    """Return pins by the floor's positions and ticks."""
    return {
        floor.instance.position[order]: (floor.lines.index(pin.line), floor.clock.ticks_of(pin.start))
        for order, pin in pins.items()
    }


def still_possible(floor: Floor, pins: Mapping[str, Pin]) -> dict[str, Pin]:
    """Return the pins whose orders are still to be planned, and free to start then on that line."""
    kept = {}
    for order, pin in pins.items():
        job, start = floor.instance.position.get(order), floor.clock.ticks_of(pin.start)
        if job is not None and pin.line in floor.lines and floor.fixed_start(job) is None:
            line = floor.lines.index(pin.line)
            is_closed = any(begin <= start < end for begin, end in floor.closed(line, start + 1))
            if floor.runs[line, job] and start >= floor.jobs[job].release and not is_closed:
                kept[order] = pin
    return kept


def plan_of(floor: Floor, schedule: Schedule, bound: float | None, bound_pins: Mapping[str, Pin]) -> Plan:
    """Return a schedule as it is stored."""
    rows = [(str(r["job"]), r.get("machine", floor.lines[0]), r["start"], r["end"]) for r in schedule.rows]
    return Plan.model_construct(rows=rows, bound=bound, bound_pins=dict(bound_pins))


class CheckedPlan:
    """A stored plan that has passed the checker. It raises a ScheduleFault if it does not."""

    def __init__(self, floor: Floor, plan: Plan, pins: Mapping[str, Pin]) -> None:
        self.floor, self.pins, instance = floor, pins, floor.instance
        self.schedule = Schedule(
            [
                {
                    "job": job,
                    **({"machine": line} if isinstance(instance, Plant) else {}),
                    "start": start,
                    "end": end,
                }
                for job, line, start, end in plan.rows
            ]
        )
        cost = problem_of(instance).check(instance, self.schedule)
        objective = in_user_units(cost.objective, instance.cost_scale)
        bound = plan.bound if all(pins.get(order) == pin for order, pin in plan.bound_pins.items()) else None
        is_proved = not objective or (bound is not None and (objective - bound) * instance.cost_scale < 0.5)
        self.holds_for_pins = bool(plan.bound_pins) and bound is not None
        notes = ["The proof is for the plans that keep the pinned orders."] * self.holds_for_pins
        self.result = Result(
            "optimal" if is_proved else "feasible",
            objective,
            objective if is_proved else bound,
            0.0,
            self.schedule.rows,
            figures=dict(cost.figures),
            notes=[*notes, *floor.book.left_out],
        )

    @cached_property
    def slots(self) -> list[list[Slot]]:
        return self.floor.slots(self.schedule)

    @cached_property
    def outcome(self) -> Outcome:
        return outcome_of(self.floor, self.slots, self.result.objective or 0)

    def as_tables(self) -> Tables:
        """Return the sheets from which a later plan can go on."""
        instance = self.floor.instance
        sheets = {"Plan": plan_sheet(instance, self.result), **further_sheets(instance, self.result)}
        return {
            name: [list(map(cell_text, row)) for row in (sheet.header, *sheet.rows)]
            for name, sheet in sheets.items()
        }
