"""What `decompose` finds. Values have the model's own sense and units, and are None where there is none."""

from dataclasses import dataclass, field
from typing import Any

from ...core.result import Point, Result
from ...decomposition.structure import Structure


@dataclass
class Decomposition:
    """One decomposition's root. Its `bound` is valid even if the root has not `finished`."""

    kind: str
    linking: list[str]
    master: list[str]
    blocks: int
    distinct_blocks: int
    linking_rows: int
    master_variables: int
    bound: float | None
    finished: bool
    runtime: float
    gap_closed: float | None
    """The share of the way from the LP's bound to the best solution known."""
    iterations: int
    columns: int
    cuts: int
    master_time: float
    subproblem_time: float
    trace: list[Point] = field(repr=False)
    structure: Structure = field(repr=False)

    @property
    def parts(self) -> str:
        """What was set aside."""
        return ", ".join(self.linking + self.master) or "nothing"

    @property
    def label(self) -> str:
        return f"{self.kind} ({self.parts})"


@dataclass
class Attempt:
    """A search for the optimum: by the best decomposition, its root included, or with none."""

    status: str
    objective: float | None
    bound: float | None
    runtime: float
    stats: dict[str, Any] = field(default_factory=dict)
    trace: list[Point] = field(default_factory=list, repr=False)

    @property
    def is_proof(self) -> bool:
        return self.status in ("optimal", "infeasible")


@dataclass
class Findings:
    name: str
    maximises: bool = False
    size: dict[str, int] = field(default_factory=dict)
    lp: float | None = None
    best: float | None = None
    """The value of the best solution that any part of this run has found."""
    best_is_optimal: bool = False
    decompositions: list[Decomposition] = field(default_factory=list)
    """The strongest first."""
    solved: Attempt | None = None
    undecomposed: Attempt | None = None
    together: Attempt | None = None
    """The best of those two, where the decomposition's own search has no proof."""
    solution: dict[str, float] | None = field(default=None, repr=False)
    """The variables that are not 0, for a model that came from a file or from Pyomo."""
    result: Result | None = field(default=None, repr=False)
    """The schedule, for a formulation."""
    notes: list[str] = field(default_factory=list)
    runtime: float = 0.0
