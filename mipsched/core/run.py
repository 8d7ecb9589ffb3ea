"""All that a method sees: the instance, its limits, and where to report."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

from .budget import Budget
from .ledger import Ledger
from .problem import Instance, T
from .schedule import Schedule

U = TypeVar("U", bound=Instance)


@dataclass(frozen=True)
class Run(Generic[T]):
    instance: T
    ledger: Ledger
    budget: Budget
    seed: int = 0
    threads: int = 1
    start: Schedule | None = None
    """The warm start. It is already the incumbent, so no result is worse."""

    @classmethod
    def alone(cls, instance: T, budget: Budget, seed: int = 0, threads: int = 1) -> "Run[T]":
        """Return a run with a ledger of its own, as for a subproblem. Its proof leaves `budget` running."""
        own = budget.part()
        return cls(instance, Ledger(instance, own), own, seed, threads)

    @property
    def over(self) -> bool:
        """Whether to stop: time is up, the user interrupted, or the proof is complete."""
        return self.budget.expired

    @property
    def incumbent(self) -> Schedule | None:
        best = self.ledger.best
        return best[0] if best else None

    @property
    def objective(self) -> int | None:
        best = self.ledger.best
        return best[1].objective if best else None

    @property
    def bound(self) -> int | None:
        return self.ledger.bounds.get(0)

    @property
    def stats(self) -> dict[str, Any]:
        """Figures for the result, as plain JSON values."""
        return self.ledger.stats

    def offer(self, schedule: Schedule) -> bool:
        """Check a schedule, keep it if it is the best so far, and say whether it was."""
        return self.ledger.offer(schedule)

    def prove(self, bound: int, level: int = 0) -> None:
        """Report that no schedule beats `bound`; at level 1, none of those best on the first criterion."""
        self.ledger.prove(int(bound), level)

    def prove_from(self, part: "Run[Any]", plus: int = 0) -> None:
        """Report another run's bound, with `plus` added. If that is ever withdrawn, so are this run's."""
        if self.ledger not in part.ledger.dependents:
            part.ledger.dependents.append(self.ledger)
        if not part.ledger.withdrawn:
            self.prove((part.bound or 0) + plus)

    def while_sound(self, proof: Iterator[None]) -> Iterator[None]:
        """Go through a proof's steps until a bound is withdrawn: what it derived may be false too."""
        for _ in proof:
            yield
            if self.ledger.withdrawn:
                return

    def prove_infeasible(self) -> None:
        self.ledger.prove_infeasible()

    def note(self, text: str) -> None:
        """Tell the user something that the figures do not."""
        self.ledger.note(text)

    def start_taken(self, taken: bool = True) -> None:
        """Record whether the search went on from the warm start."""
        if self.ledger.warm_start is not None:
            self.ledger.warm_start["accepted"] = taken

    def part(self, seconds: float = math.inf, threads: int | None = None) -> "Run[T]":
        """Return a view for one phase: it shares the ledger and starts from the incumbent."""
        return replace(
            self, budget=self.budget.part(seconds), threads=threads or self.threads, start=self.incumbent
        )

    def sub_run(
        self,
        instance: U,
        budget: Budget | None = None,
        forward: Callable[[Schedule], object] | None = None,
    ) -> "Run[U]":
        """Return a run with a ledger of its own, for a phase, a subproblem or another objective.

        Its bounds stay with it, and its proof ends only `budget`, by default a part of this run's.
        `forward` gets each schedule that improves on its best.
        """
        budget = budget or self.budget.part()
        return Run(instance, Ledger(instance, budget, forward), budget, self.seed, self.threads, self.start)


def whole_bound(value: float) -> int:
    """Round a floating-point solver's bound on a whole objective up, less an allowance for its error."""
    return math.ceil(value - 1e-4 - 1e-12 * abs(value))
