"""The method `disjunctive`: dichotomic search on the makespan, then branch and bound."""

from ...core.budget import Budget
from ...core.errors import Refusal
from ...core.machine import require_memory
from ...core.method import Method
from ...core.run import Run
from ..bounds import longest_path, machine_load
from ..instance import Shop
from ..plan import offer, plan_of
from ..search.greedy import construct
from ..structure import ALTERNATIVES, broken_triangle, pair_count, refuse_features
from .kernels import CUT_OFF, EXHAUSTED, FOUND, PAUSED
from .solver import DisjunctiveOptions, Solver, gini
from .state import NODES

_BYTES_A_PAIR = 800
_LONGEST_STEP = 30.0
_MOST_SAMPLES = 400


class DisjunctiveSearch:
    """Minimises the makespan of a run, and heeds the schedules that other threads offer to it."""

    def __init__(self, run: Run[Shop], options: DisjunctiveOptions, stream: int = 0) -> None:
        self.run, self.options = run, options
        self.solver = Solver(run.instance, options, run.seed, stream)
        self.restarts = 0
        self.samples: list[dict[str, float]] = []
        self._followed: object = None
        self._proof_begun = False
        self._ceiling = self._last_failure = 0
        self._cutoff = 0.0

    @property
    def _beaten(self) -> int:
        """The makespan that is to be beaten."""
        objective = self.run.objective
        return self.run.instance.horizon + 1 if objective is None else objective

    @property
    def done(self) -> bool:
        return self.run.ledger.infeasible or (self.run.bound or 0) >= self._beaten

    def dichotomy(self, budget: Budget, step_time: float) -> None:
        """Halve the range of makespans. A step that runs out of time moves on, but proves nothing."""
        low = 0
        while (low := max(low, self.run.bound or 0)) < self._beaten - 1 and not budget.expired:
            # Until there is a schedule the upper end is far too high, so the pivot leans low.
            pivot = low + (self._beaten - low) // (2 if self.run.incumbent else 3)
            if self._begin(pivot):
                self._search(budget.part(step_time), first_only=True)
            if self._beaten > pivot:
                low = pivot + 1
        self._proof_begun = False

    def branch_and_bound(self, budget: Budget) -> None:
        """Search until the proof is complete. Another call goes on where this one stopped."""
        if not self.done and (self._proof_begun or self._begin(self._beaten - 1)):
            self._proof_begun = True
            self._search(budget, first_only=False)

    def _begin(self, ceiling: int) -> bool:
        self._ceiling, self._cutoff = ceiling, self.options.restart_base
        self._prepare()
        return self.solver.begin(ceiling) or self._refuted()

    def _prepare(self) -> None:
        self._last_failure = self.solver.failures + int(self._cutoff)
        if self.options.guided and (best := self.run.incumbent) is not None and best is not self._followed:
            self._followed = best
            self.solver.follow(self.solver.network.times(plan_of(self.run.instance, best).start))

    def _refuted(self) -> bool:
        if self._ceiling >= self.run.instance.horizon:
            self.run.prove_infeasible()
        else:
            self.run.prove(self._ceiling + 1)
        return False

    def _search(self, budget: Budget, first_only: bool) -> None:
        solver = self.solver
        while not budget.expired and not self.done:
            ending = solver.descend(self._last_failure)
            if ending == EXHAUSTED:
                self._refuted()
                return
            if ending == FOUND:
                offer(self.run, solver.plan(solver.times))
            if self._beaten <= self._ceiling:
                if first_only:
                    return
                self._ceiling, self._cutoff = self._beaten - 1, self.options.restart_base
            elif ending == PAUSED:
                continue
            if ending == CUT_OFF:
                self._cutoff = min(2.0**60, self._cutoff * self.options.restart_factor)
                self._sample()
            self._prepare()
            if not solver.restart(self._ceiling):
                self._refuted()
                return

    def _sample(self) -> None:
        self.restarts += 1
        state = self.solver.state
        self.samples.append(
            {"nodes": int(state.counters[NODES]), "gini": round(gini(state.boolean_weight), 4)}
        )
        if len(self.samples) > _MOST_SAMPLES:
            del self.samples[1::2]

    def report(self) -> None:
        state = self.solver.state
        self.run.stats.update(
            heuristic=self.solver.heuristic,
            variables=len(state.task_weight),
            booleans=len(state.booleans),
            nodes=int(state.counters[NODES]),
            failures=self.solver.failures,
            restarts=self.restarts,
            gini=round(gini(state.boolean_weight), 4),
            gini_by_restart=self.samples,
        )


def admit(shop: Shop, _: object = None) -> None:
    """Refuse a shop that the light solver does not cover."""
    if shop.objective != "makespan":
        raise Refusal(
            f"disjunctive does not cover total setup, as in the objective {shop.objective}. Use auto or cp"
        )
    refuse_features(shop, "disjunctive", [ALTERNATIVES])
    pairs = pair_count(shop)
    require_memory(pairs * _BYTES_A_PAIR, f"disjunctive on {pairs:,} pairs of operations", "Use auto.")
    if broken := broken_triangle(shop):
        raise Refusal(
            f"disjunctive needs setups that obey the triangle inequality, but {broken}. Use auto or cp"
        )


def work(run: Run[Shop], options: DisjunctiveOptions) -> None:
    """Narrow the makespan by dichotomy, then branch and bound."""
    run.start_taken(options.guided)
    run.prove(max(longest_path(run.instance), machine_load(run.instance)))
    if options.greedy:
        construct(run)
    step_time = (
        min(_LONGEST_STEP, run.budget.remaining / 40) if options.step_time is None else options.step_time
    )
    search = DisjunctiveSearch(run, options)
    if step_time:
        search.dichotomy(run.budget, step_time)
    search.branch_and_bound(run.budget)
    search.report()


METHOD = Method("Grimes and Hebrard's light solver, with learnt weights", work, DisjunctiveOptions, admit)
