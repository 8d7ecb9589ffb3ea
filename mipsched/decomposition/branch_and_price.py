"""Generates columns at every node of our own tree. HiGHS solves only the master's LPs."""

import math
from contextlib import suppress
from dataclasses import asdict

from ..core.budget import Budget
from ..core.schedule import Schedule
from ..core.supervisor import OutOfTime
from ..mip.claims import Claims
from ..mip.engine import Depth
from ..mip.review import best_known
from ..mip.tree import Tree
from .columns import ColumnGeneration
from .effort import Effort
from .sessions import PricedSession

_FIRST_SCHEDULE_SHARE = 0.1
"""The most of the time for the search that gives the first incumbent."""
_NODES_BEFORE_A_RESTART, _SHARE_BEFORE_A_RESTART = 10, 0.15
"""A tree that needs more nodes or time than this gains far more from a reduced network than it loses."""


class BranchAndPrice:
    """Keeps its counts from one `solve` to the next. The root that it records is the first."""

    def __init__(self) -> None:
        self.wants_restart = False
        self._nodes, self._effort = 0, Effort()

    def solve(self, claims: Claims, depth: Depth, until_restart: bool) -> None:
        """Search the tree, or only its root, or only until it is clear that a restart pays."""
        run, schedule = claims.run, claims.run.incumbent or first_schedule(claims)
        if run.over:
            return
        budget = (
            run.budget.part(_SHARE_BEFORE_A_RESTART * run.budget.remaining) if until_restart else run.budget
        )
        claims.session.budget = budget
        with suppress(OutOfTime):  # from a hook
            self._search(claims, schedule, budget, depth, until_restart)
        self.wants_restart = until_restart and budget.expired

    def _search(
        self, claims: Claims, schedule: Schedule | None, budget: Budget, depth: Depth, until_restart: bool
    ) -> None:
        run, session, matrix, is_first = (
            claims.run,
            claims.session,
            claims.session.matrix,
            not self.wants_restart,
        )
        assert isinstance(session, PricedSession)
        columns = session.column_generation = session.generation(matrix, budget, schedule, run.objective)
        if (
            is_first
            and run.start
            and depth == "proof"
            and claims.start_point(run.start, explain=True) is not None
        ):
            run.start_taken()
        earlier, columns.effort = self._nodes, self._effort

        def record(bound: float, nodes: int = 0) -> None:
            self._nodes = earlier + nodes
            run.stats.update(asdict(self._effort), pricing_rounds=self._effort.iterations)
            claims.record_search(self._nodes)
            claims.prove_up_to_cutoff(bound)
            if is_first and nodes <= 1:
                _record_root(claims, columns, columns.has_converged or run.ledger.status == "optimal")
            if until_restart and nodes >= _NODES_BEFORE_A_RESTART:
                budget.stop()

        columns.begin_root(record)
        if depth != "proof":
            # With no cutoff pricing drops nothing, so the LP bound owes nothing to the incumbent.
            cutoff = math.inf if depth == "lp" else claims.cutoff()
            record(columns.solve(matrix.lower.copy(), matrix.upper.copy(), cutoff).bound, 1)
        else:
            Tree(matrix, columns, claims, budget, record).search()


def _record_root(claims: Claims, columns: ColumnGeneration, finished: bool) -> None:
    run = claims.run
    claims.record_root(finished)
    # Without a round, generation has ended early: it does so where the LP is within a unit of the incumbent.
    lp = columns.rounds[-1][1] / run.instance.cost_scale if columns.rounds else run.stats["root_bound"]
    run.stats.update(lp_bound=lp, lp_finished=finished)


def first_schedule(claims: Claims) -> Schedule | None:
    """A master has no heuristics of its own, and pricing can drop arcs only against an incumbent."""
    run, began = claims.run, claims.run.budget.elapsed
    budget = run.budget.part(_FIRST_SCHEDULE_SHARE * run.budget.remaining)
    if schedule := best_known(run.instance, claims.session.formulation, None, budget):
        run.offer(schedule)
        run.stats["first_schedule"] = {
            "objective": run.ledger.point().objective,
            "runtime": run.budget.elapsed - began,
        }
    return schedule
