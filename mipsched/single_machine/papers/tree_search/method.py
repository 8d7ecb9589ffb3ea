"""The method `tree-search`: its options, and the four ways to explore the tree."""

from collections import deque
from collections.abc import Iterable
from typing import Literal

import numpy as np
from pydantic import Field

from ....core.errors import Refusal
from ....core.method import Method
from ....core.records import Options
from ....core.run import Run
from ...instance import SingleMachine
from ...timing import timed
from .memo import new_memo
from .remainder import bound_on_all, remainder_of
from .selectors import selector_for
from .walk import BEST, CUT_SHORT, FINISHED, IMPROVED, NODES, Limits, Pruning, new_path, walk

_WORK_A_TURN = 200_000
_INTERLEAVED_WALKS = 64
_LARGE_SWEEP = 10_000


class TreeSearchOptions(Options):
    direction: Literal["forward", "backward"] = Field("forward", description="which end is fixed first")
    selector: Literal["min-min", "min-max", "max-min", "max-max", "atcs"] = Field(
        "atcs",
        description="min-: earliest start, ties by least or greatest end; max-: latest end, ties by start; "
        "atcs: apparent tardiness cost with setups",
    )
    strategy: Literal["dfs", "dds", "sbs", "idfs"] = Field(
        "sbs", description="depth-first, depth-bounded discrepancy, slice-based or interleaved search"
    )
    slice: int = Field(1, ge=1, le=10**6, description="the discrepancies that each sweep of sbs adds")
    bounds: bool = Field(True, description="prune with a bound on the jobs not yet placed")
    dominance: bool = Field(True, description="prune partial orders that another of the same jobs beats")
    memory: int = Field(256, ge=0, description="megabytes for the table of partial orders")


def _walks(options: TreeSearchOptions, jobs: int, sweep: int) -> list[Limits]:
    if options.strategy == "dds":
        return [Limits(sweep, free_depth=sweep - 1)]
    if options.strategy == "sbs":
        return [Limits(sweep, discrepancies=sweep * options.slice)]
    shares = min(jobs, _INTERLEAVED_WALKS) if options.strategy == "idfs" else 1
    return [Limits(sweep, share=share, shares=shares) for share in range(shares)]


class _Search:
    def __init__(self, run: Run[SingleMachine], options: TreeSearchOptions) -> None:
        self.run, self.data = run, run.instance.dense_arrays
        self.rest = remainder_of(run.instance)
        self.memo = new_memo(run.instance.size, options.memory if options.dominance else 0)
        self.rules = Pruning(
            backward=options.direction == "backward",
            selector=selector_for(run.instance, options.selector),
            bounds=options.bounds,
            dominance=options.dominance,
            horizon=run.instance.horizon,
            longest_span=self.data.length + self.data.setup_time.max(axis=0),
        )

    def sweep(self, walks: Iterable[Limits]) -> bool:
        """Give the walks turns until all have ended, and say whether they covered the whole tree."""
        run, n, complete = self.run, self.run.instance.size, True
        turns = deque((limits, new_path(self.rest, self.rules.backward)) for limits in walks)
        while turns and not run.over:
            limits, path = turns.popleft()
            path.state[BEST], path.state[NODES] = run.objective, 0
            ending = walk(self.data, self.rest, self.rules, self.memo, limits, path, _WORK_A_TURN // n)
            run.stats["nodes"] += int(path.state[NODES])
            if ending == IMPROVED:
                run.offer(
                    timed(run.instance, path.jobs[n - 1 :: -1] if self.rules.backward else path.jobs[:n])
                )
            if ending == FINISHED:
                complete = complete and not path.state[CUT_SHORT]
            else:
                turns.append((limits, path))
        return complete and not turns


def _work(run: Run[SingleMachine], options: TreeSearchOptions) -> None:
    instance = run.instance
    run.start_taken()
    run.stats.update(nodes=0, sweeps=0)
    run.offer(timed(instance, np.argsort(instance.arrays.due, kind="stable")))
    search = _Search(run, options)
    run.prove(bound_on_all(instance))
    sweep, stride, last_size = 1, 1, 0
    while not run.over:
        run.stats["sweeps"] += 1
        nodes_before = run.stats["nodes"]
        if search.sweep(_walks(options, instance.size, sweep)) and run.objective is not None:
            run.prove(run.objective)
        size = run.stats["nodes"] - nodes_before
        # Once sweeps grow slowly, each would mostly repeat the last.
        stride = 2 * stride if _LARGE_SWEEP < size < 2 * last_size else stride
        sweep, last_size = sweep + stride, size


def _admit(instance: SingleMachine, _: TreeSearchOptions) -> None:
    for job in instance.jobs:
        if job.earliness_weight and job.due_from > job.release + job.processing_time:
            raise Refusal(
                f"tree-search handles tardiness, not earliness, and job {job.id} pays for ending early. "
                "Use the method auto, cp or mdd"
            )


METHOD = Method(
    "The tardiness paper's tree searches, with bounds and dominance", _work, TreeSearchOptions, _admit
)
