"""Compiles kernels ahead, in other processes, since Numba compiles only one at a time in each.

A kernel is compiled for the argument types of its first call, so each part is a run on a small made-up
instance.
"""

import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice
from typing import Any, NamedTuple

from .core import clock
from .core.budget import Budget
from .core.errors import MipschedError
from .core.machine import APART, is_alive
from .core.portfolio import Steps, step_in_parallel
from .core.problem import Instance
from .core.run import Run
from .core.supervisor import started

_WATCH_SECONDS = 0.2
_ARCS = 250_000


class Part(NamedTuple):
    """Methods and bounds to run, on an instance of a generator, or of a kind that `_instance` derives."""

    kind: str
    jobs: int
    methods: tuple[str, ...] = ()
    bounds: tuple[str, ...] = ()
    proves: bool = False
    """Whether to run the proof of `auto` without its search, whose kernels another process compiles."""


PARTS = {
    "routings": Part("dairy", 8, ("local-search",), ("capacity",)),
    "lines": Part("plant", 14, ("local-search", "auto")),
    "shops": Part("shop", 4, ("auto", "disjunctive", "two-phase"), ("one-machine", "assignment")),
    "looms": Part("looms", 24, ("auto", "lns"), ("one-machine", "lagrangian")),
    "one machine": Part("loose", 45, ("local-search", "auto"), ("tsp",)),
    "bounds of families": Part("orders", 45, proves=True),
    "bounds of lines": Part("plant", 24, proves=True),
    "stages": Part("plant", 24, ("local-search",), proves=True),
    "bounds of one machine": Part("loose", 40, proves=True),
    "papers": Part(
        "tardiness", 12, ("boctor", "mdd", "lns", "tree-search", "dantzig-wolfe"), ("mdd", "lp:tight")
    ),
    "kicks": Part("tardiness", 45, ("local-search",)),
    "campaigns": Part("late orders", 45, ("local-search", "auto")),
    "shops with lags": Part("shop-lags", 4, ("auto",)),
    "shops with copies": Part("shop-copies", 4, ("auto",)),
}
"""The slowest first, so that the cores end together."""
_SEARCHES = {
    "search of families": Part("orders", 45, ("local-search",)),
    "search of lines": Part("plant", 24, ("local-search",)),
}
"""What a planner waits for first."""
_CHECK = "check"
"""In place of a part: its process fails if those searches are not compiled."""
_search_began = threading.Event()
_SECONDS_A_RUN = 3.0
"""Besides compiling. A run must get as far as its last phase."""


def _instance(part: Part) -> Instance:
    from .catalog import generate
    from .single_machine.instance import START, SingleMachine

    if part.kind == "dairy":
        return generate("plant", part.jobs, options={"kind": part.kind})
    if part.kind not in ("orders", "late orders", "tardiness"):
        return generate(part.kind, part.jobs)
    loose = generate("loose", part.jobs)
    assert isinstance(loose, SingleMachine)
    jobs = loose.jobs
    if part.kind != "orders":
        jobs = tuple(
            replace(job, release=0, earliness_weight=0, tardiness_weight=1, due=job.due // 2, due_from=0)
            for job in jobs
        )
    if part.kind == "tardiness":
        return SingleMachine(jobs, loose.setup_time[:START])
    return SingleMachine(
        jobs, loose.setup_time[:4, :4], loose.setup_cost[:4, :4], families=[k % 4 for k in range(part.jobs)]
    )


def _proof_of_plant(run: Run[Any]) -> Steps:
    """The proof would close so small a plant early, so each of its parts is begun here."""
    from .core.chores import Chores
    from .lines.bounds.batches.ascent import PlantBatchAscent
    from .lines.bounds.closing.branching import Branching
    from .lines.bounds.job_paths.ascent import JobAscent
    from .lines.bounds.proof import Proof as PlantProof
    from .lines.dispatch import offer_first_plan

    offer_first_plan(run)
    start = (proof := PlantProof(run)).start()
    yield from proof.proving(
        islice((batches := PlantBatchAscent(run.instance, start)).stages(run.budget, run.objective or 0), 1)
    )
    jobs = JobAscent(run.instance, start, batches.multipliers)
    yield from proof.proving(islice(jobs.rounds(run.budget, run.objective or 0, batches.time_values()), 2))
    yield from islice(proof.remembering(batches.multipliers, batches.time_values()), 1)
    yield from islice(Branching(run, jobs, lambda sequences: None, Chores()).steps(), 1)
    yield from proof.steps()


def _proof(run: Run[Any]) -> Steps:
    if run.instance.problem == "lines":
        yield from _proof_of_plant(run)
        return
    from .single_machine.bounds.batches.refinement import Refinement
    from .single_machine.bounds.lagrangian.proof import Proof
    from .single_machine.bounds.ng_paths.proof import NgProof
    from .single_machine.families import batch_families
    from .single_machine.search.dispatch import offer_first_schedules

    offer_first_schedules(run)
    if (family := batch_families(run.instance)).size:
        yield from (batches := Refinement(run, family)).first_steps()
        yield from islice((by_family := NgProof(run, family, None)).steps(batches.multipliers), 2)
        yield from by_family.sublimation(batches.multipliers, _ARCS)
    else:
        yield from islice((proof := Proof(run, lambda order: None)).bounding(), 4)
        yield from proof.sublimation(_ARCS)


def compile_part(name: str) -> None:
    """Run a part in this process."""
    from .bounding import bounds
    from .solving import solve

    part = (PARTS | _SEARCHES)[name]
    instance = _instance(part)
    if part.proves:
        step_in_parallel(run := Run.alone(instance, Budget(_SECONDS_A_RUN)), [_proof(run)])
    for method in part.methods:
        solve(instance, method, time_limit=_SECONDS_A_RUN, threads=2)
    for bound in part.bounds:
        bounds(instance, bound, best=0, time_limit=_SECONDS_A_RUN, threads=1)


def _process(name: str) -> "subprocess.Popen[str]":
    """Start a part. It ends with this process, however that ends."""
    command = [sys.executable, "-P", "-m", __name__, name, str(os.getpid())]
    nothing = subprocess.DEVNULL
    return subprocess.Popen(
        command, stdin=nothing, stdout=nothing, stderr=subprocess.PIPE, text=True, errors="replace", **APART
    )


def _compile_until(over: threading.Event, name: str) -> int | None:
    """Return a part's exit status, or None if it was cut off. What it had compiled is kept."""
    if over.is_set():
        return None
    with _process(name) as process:
        while (status := process.poll()) is None and not over.wait(_WATCH_SECONDS):
            pass
        process.kill()
    return status


def compile_all(processes: int, done: Callable[[str], object]) -> None:
    """Compile every part, so many at a time. `done` gets each one's name."""

    def compile_one(name: str) -> None:
        with _process(name) as process:
            assert process.stderr is not None
            said = process.stderr.read().strip().rpartition("\n")[2]
            if (status := process.wait()) < 0:
                said = f"its process was ended by {signal.Signals(-status).name}"
            if status:
                raise MipschedError(f"{name} could not be compiled: {said}")
        done(name)

    pool = ThreadPoolExecutor(processes)
    try:
        list(pool.map(compile_one, PARTS))
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def compile_until_a_search(processes: int) -> None:
    """On a fresh install, compile a planner's kernels in the background, until `compiling_ahead` begins."""

    def work_through(names: Iterator[str]) -> None:
        for name in names:
            _compile_until(_search_began, name)

    def begin() -> None:
        if _compile_until(_search_began, _CHECK):
            names = iter([*_SEARCHES, "bounds of families", "bounds of lines", "routings"])
            for _ in range(processes):
                started(lambda: work_through(names))

    started(begin)


@contextmanager
def compiling_ahead(instance: Instance, threads: int) -> Iterator[None]:
    """If `auto` has to compile its search meanwhile, let another core compile its bound."""
    over = threading.Event()
    _search_began.set()

    def help_out() -> None:
        while not clock.compiling_soon():
            if over.wait(_WATCH_SECONDS):
                return
        from .single_machine.families import batch_families
        from .single_machine.instance import SingleMachine

        name = "stages" if getattr(instance, "is_coupled", False) else "bounds of lines"
        if isinstance(instance, SingleMachine):
            name = "bounds of families" if batch_families(instance).size else "bounds of one machine"
        _compile_until(over, name)

    helper = threading.Thread(target=help_out, daemon=True)
    if threads > 1 and instance.problem in ("single-machine", "lines"):
        helper.start()
    try:
        yield
    finally:
        over.set()


def _searches_are_compiled() -> bool:
    from .lines.search.rebuilding.steps import rebuild as of_lines
    from .numerics.compiled import is_compiled
    from .single_machine.search.sweep import sweep

    return is_compiled(sweep) and is_compiled(of_lines)


def _main(name: str, parent: int) -> None:
    import psutil

    # Waiting on a pipe would be simpler, but on Windows a thread that reads one blocks the loading of DLLs.
    def end_with(process: psutil.Process) -> None:
        while is_alive(process):
            time.sleep(_WATCH_SECONDS)
        os._exit(1)

    threading.Thread(target=end_with, args=(psutil.Process(parent),), daemon=True).start()
    if name == _CHECK:
        os._exit(not _searches_are_compiled())
    compile_part(name)
    os._exit(0)


if __name__ == "__main__":
    _main(sys.argv[1], int(sys.argv[2]))
