"""`reduce`: what `auto`'s search and multipliers rule out, handed to a formulation as `Domains`.

This is Lagrangian arc fixing on the time-indexed network (Tanaka and Araki). Its bounds stay here.
"""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ..core.machine import sizes_that_fit
from ..core.run import Run
from ..core.schedule import in_user_units
from ..paths.elimination import Elimination
from ..paths.graph import Graph
from ..paths.grid import Grid
from .bounds.grid import lay_out
from .bounds.lagrangian.proof import Proof
from .bounds.lagrangian.start import start_from
from .domains import Domains, domains, with_domains
from .instance import START, SingleMachine
from .search.annealing import annealers
from .search.dispatch import offer_first_schedules
from .timing import order_of, timed


@dataclass(frozen=True)
class ReductionParams:
    arc_limits: tuple[int, ...] = (500_000, 2_000_000, 6_000_000, 16_000_000)
    """For one try after another, each after a wider search for a schedule."""
    bytes_an_arc: int = 200
    """Over the graphs that a split holds at once. A try that would not fit in memory is left out."""
    arcs_a_beam_node: int = 8
    """As in `auto`: the beam costs about what the try that follows it does."""
    least_beam_depth: int = 50
    """Fewer jobs get no wider a beam than this many would."""
    enough_arcs_a_job: float = 2.0
    """Sublimation ends at this many successors a job, and always before it closes the gap itself."""
    multipliers_share: float = 0.6
    """Of the time, for the schedule and the multipliers."""


PARAMS = ReductionParams()


class _Left(NamedTuple):
    arcs: np.ndarray
    graph: Graph
    multipliers: np.ndarray
    bound: int
    step: int


def reduce(run: Run[SingleMachine], sublimate: bool) -> SingleMachine:
    """Offer a good schedule, and return the instance with only the arcs and times of those as good."""
    instance, began = run.instance, run.budget.elapsed
    whole = domains(instance)
    offer_first_schedules(run)
    left, record = _what_is_left(run, sublimate) if instance.size > 1 and not run.over else (whole, {})
    if left is None:
        run.note("reduce removed nothing: there are too many jobs and times for its limits.")
        left = whole
    run.stats["reduction"] = {
        "runtime": run.budget.elapsed - began,
        "objective": run.ledger.point().objective,
        **dict(zip(("arcs", "times"), _counts(whole), strict=True)),
        **dict(zip(("arcs_left", "times_left"), _counts(left), strict=True)),
        "states_left": left.states and sum(map(len, left.states.values())),
        **record,
    }
    if _counts(left)[0] <= PARAMS.enough_arcs_a_job * instance.size < _counts(whole)[0]:
        run.note(
            f"reduce left little but one schedule, with {_counts(left)[0]} arcs for {instance.size} jobs. "
            "So this run says little of the formulation."
        )
    return with_domains(instance, left)


def _counts(left: Domains) -> tuple[int, int]:
    return int(left.arcs.sum()), sum(left.latest_end) - sum(left.earliest_end) + len(left.last)


def _what_is_left(run: Run[SingleMachine], sublimate: bool) -> tuple[Domains | None, dict[str, Any]]:
    instance, n = run.instance, run.instance.size
    own = run.sub_run(instance, forward=run.offer)
    assert run.incumbent is not None
    own.offer(run.incumbent)
    (annealer,) = annealers(own, 1, timed_rounds=False)
    proof, first_phase = (
        Proof(own, annealer.polish),
        own.budget.part(PARAMS.multipliers_share * own.budget.remaining),
    )
    for steps in (annealer.first_steps(), proof.bounding()):
        for _ in steps:
            if first_phase.expired:
                break
    if (grid := lay_out(instance, instance.horizon)) is None or run.over or own.ledger.withdrawn:
        return None, {}
    scales, left = start_from(instance, _order(run)).scales(grid), None

    def found(path: list[int]) -> None:
        if len(path) == n:
            own.offer(timed(instance, path))

    for arc_limit in sizes_that_fit(PARAMS.arc_limits, PARAMS.bytes_an_arc):
        proof.search(width=arc_limit // (PARAMS.arcs_a_beam_node * max(n, PARAMS.least_beam_depth)))
        tried_with, is_enough = None, False
        while tried_with != run.objective and not run.over:  # a better schedule is worth a fresh start
            tried_with = run.objective
            elimination = Elimination(
                grid, scales, proof.multipliers()[grid.jobs], lambda: run.objective or 0, found
            )
            latest, is_enough = _eliminated(run, elimination, arc_limit, sublimate)
            if latest and (left is None or is_enough or latest.arcs.sum() <= left.arcs.sum()):
                left = latest
        if is_enough or run.over:
            break
    if left is None or own.ledger.withdrawn:
        return None, {}
    record = {
        "lagrangian_bound": in_user_units(max(left.bound, 0), instance.cost_scale),
        "sublimations": left.step,
    }
    return _domains_of(instance, grid, left), record


def _eliminated(
    run: Run[SingleMachine], elimination: Elimination, arc_limit: int, sublimate: bool
) -> tuple[_Left | None, bool]:
    """Return the last graph, and whether it is small enough. Sublimation stops short of closing the gap."""
    left, cost = None, run.objective
    for step, graph in enumerate(elimination.graphs(arc_limit, run.budget)):
        if left and elimination.bound >= (run.objective or 0):
            return left, run.objective == cost
        left = _Left(
            _arcs_of(run.instance, elimination.grid, graph),
            graph,
            elimination.multipliers,
            elimination.bound,
            step,
        )
        if not sublimate or left.arcs.sum() <= PARAMS.enough_arcs_a_job * run.instance.size:
            return left, True
    return left, left is not None and elimination.bound >= (run.objective or 0)


def _order(run: Run[SingleMachine]) -> list[int]:
    assert run.incumbent is not None
    return order_of(run.instance, run.incumbent)


def _heads(graph: Graph) -> np.ndarray:
    return np.arange(len(graph.job)).repeat(np.diff(graph.first_arc))


def _arcs_of(instance: SingleMachine, grid: Grid, graph: Graph) -> np.ndarray:
    """A job too short for the grid keeps all its arcs."""
    arcs, tails = domains(instance).arcs.copy(), np.append(grid.jobs, START)
    arcs[np.ix_(tails, grid.jobs)] = False
    arcs[tails[graph.job[graph.tail]], grid.jobs[graph.job[_heads(graph)]]] = True
    return arcs


def _domains_of(instance: SingleMachine, grid: Grid, left: _Left) -> Domains:
    whole, arcs, graph = domains(instance), left.arcs, left.graph
    if not grid.exact:  # a coarse path runs ahead of its schedule, so its times say nothing
        return replace(whole, arcs=arcs)
    heads, n = _heads(graph), instance.size
    pair = (graph.job[graph.tail].astype(np.int64) + 1) * n + graph.job[heads]
    pairs, steps = np.divmod(np.unique(pair * grid.steps + graph.step[heads]), grid.steps)
    ends, (distinct, firsts) = grid.times()[steps], np.unique(pairs, return_index=True)
    states = {
        (pair // n - 1, pair % n): np.unique(its).tolist()
        for pair, its in zip(distinct.tolist(), np.split(ends, firsts[1:]), strict=True)
    }
    earliest, latest = np.full(n, instance.horizon), np.zeros(n, np.int64)
    np.minimum.at(earliest, pairs % n, ends)
    np.maximum.at(latest, pairs % n, ends)
    last = np.bincount(graph.job[1:][graph.final[1:]], minlength=n) > 0
    return Domains(
        arcs, last, earliest.tolist(), latest.tolist(), states, (grid, graph), left.multipliers.tolist()
    )
