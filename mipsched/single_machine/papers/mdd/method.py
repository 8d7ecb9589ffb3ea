"""The method and the bound `mdd`."""

from contextlib import suppress
from typing import Literal

from pydantic import Field

from ....core.atomic import require_writable
from ....core.budget import Budget
from ....core.errors import Refusal
from ....core.method import Method
from ....core.records import Options
from ....core.run import Run
from ....core.supervisor import OutOfTime
from ...instance import SingleMachine
from ...search.dispatch import by_apparent_cost, offer_first_schedules
from ...timing import timed
from ..tree_search.remainder import bound_on_all
from .arrays import NO_ARC, Diagram
from .diagram import DiagramDual, build, relaxation_of, require_room, useful_width, with_better_prices
from .search import branch_and_bound

_WIDTH_GROWTH = 10
_DIAGRAM_SHARE = 0.6
_MOST_ARCS_DRAWN = 1_000


class DiagramOptions(Options):
    width: int = Field(1000, ge=1, description="the most nodes in a layer")
    state: Literal["jobs", "time"] = Field(
        "jobs",
        description="what a node stands for: jobs done (thesis 5.1), or time first, with multipliers (7.2)",
    )
    draw: str | None = Field(None, description="a .png, .svg or .pdf file for a drawing of a small diagram")


class MddOptions(DiagramOptions):
    timing: bool = Field(True, description="cost partial orders with the timing algorithm too (5.2)")


def _width(instance: SingleMachine, options: DiagramOptions) -> int:
    return useful_width(instance, options.width, options.state == "time")


def _relax(run: Run[SingleMachine], options: DiagramOptions) -> DiagramDual | None:
    """Return the best of ever wider diagrams, so that a timeout still leaves a bound."""
    instance, by_time = run.instance, options.state == "time"
    widths = [_width(instance, options)]
    while widths[0] > 1:
        widths.insert(0, max(1, widths[0] // _WIDTH_GROWTH))
    if by_time and run.objective is None:
        run.offer(timed(instance, by_apparent_cost(instance)))
    found, seconds_a_node = None, 0.0
    for width in widths:
        began = run.budget.elapsed
        diagram = _built_in_time(run, width, by_time, seconds_a_node * width)
        if diagram is None:
            break
        # Narrow diagrams are all overhead, and say little of the next one's time.
        seconds_a_node = (run.budget.elapsed - began) / width if width >= _WIDTH_GROWTH**2 else 0.0
        found = relaxation_of(diagram, found.multipliers if found else None)
        if by_time and run.objective is not None:
            found = with_better_prices(found, run.objective, run.budget)
        run.prove(found.bound)
        _record(run, diagram)
    return found


def _built_in_time(run: Run[SingleMachine], width: int, by_time: bool, estimate: float) -> Diagram | None:
    if estimate < 2 * run.budget.remaining:
        with suppress(OutOfTime):
            return build(run.instance, width, by_time, run.budget)
    if run.ledger.status != "optimal":
        run.note(f"The time limit was too short for a diagram of width {width:,}.")
    return None


def _record(run: Run[SingleMachine], diagram: Diagram) -> None:
    layers = (arcs[: diagram.widths[layer]] for layer, arcs in enumerate(diagram.child))
    point = run.ledger.point()
    run.stats.update(
        width=int(diagram.widths.max()), arcs=sum(int((arcs != NO_ARC).sum()) for arcs in layers)
    )
    run.stats.update(root_bound=point.bound, root_time=point.time)


def _draw_if_asked(instance: SingleMachine, options: DiagramOptions) -> None:
    if options.draw:
        from ....drawing.figures import save
        from .drawing import figure_of

        diagram = build(instance, _width(instance, options), options.state == "time", Budget())
        save(figure_of(instance, relaxation_of(diagram)), options.draw)


def _bound(run: Run[SingleMachine], options: DiagramOptions) -> None:
    _draw_if_asked(run.instance, options)
    _relax(run, options)


def _solve(run: Run[SingleMachine], options: MddOptions) -> None:
    _draw_if_asked(run.instance, options)
    run.start_taken()
    if run.start is None:
        offer_first_schedules(run)
    relaxation = _relax(run.part(_DIAGRAM_SHARE * run.budget.remaining), options)
    run.prove(bound_on_all(run.instance))
    if relaxation:
        branch_and_bound(run, relaxation, options.timing)


def _admit(instance: SingleMachine, options: DiagramOptions) -> None:
    width = _width(instance, options)
    require_room(instance, width)
    if options.draw:
        require_writable(options.draw, (".png", ".svg", ".pdf"))
        if instance.size**2 * width > _MOST_ARCS_DRAWN:
            raise Refusal(
                f"a diagram of {instance.size:,} jobs and width {width:,} is too large to draw. "
                f"Keep jobs x jobs x width within {_MOST_ARCS_DRAWN:,}"
            )


METHOD = Method("Branch and bound along a decision diagram (thesis chapter 5)", _solve, MddOptions, _admit)
BOUND = Method("The shortest path of a relaxed decision diagram (thesis 5.1)", _bound, DiagramOptions, _admit)
