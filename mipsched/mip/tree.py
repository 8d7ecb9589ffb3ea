"""Our own branch and bound, for relaxations whose bounds are proven: verified LPs and column generation.

It takes the best bound first and dives, and branches by pseudo-costs that strong branching starts off
(reliability branching, after Achterberg, Koch and Martin).
"""

import heapq
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple, Protocol

import numpy as np

from ..core.budget import Budget
from ..core.run import whole_bound
from .matrix import Matrix
from .propagation import Propagator

_INTEGRAL = 1e-7
"""Below the solvers' own tolerance. What it lets through is still branched on, if the bound needs it."""
_STRONG_CANDIDATES = 8
"""At each node. More gave no smaller trees for their time."""
_DIVE_SHARE = 0.5
"""A dive goes on while its bound lies in this lower share of the gap."""


def reaches(bound: float, cutoff: float, whole: bool) -> bool:
    """Whether a bound leaves no point below the cutoff, where the optimum is `whole` or not."""
    return (whole_bound(bound) if whole and math.isfinite(bound) else bound) >= cutoff


class Relaxed(NamedTuple):
    bound: float
    """Proven for every point within the node's bounds, and infinite if there is none."""
    x: np.ndarray | None
    """The relaxation's optimum, if it was found."""


class Relaxation(Protocol):
    def solve(self, lower: np.ndarray, upper: np.ndarray, cutoff: float) -> Relaxed:
        """Bound the points that cost less than `cutoff`. It may narrow the bounds, in place, to those."""

    def estimate(self, lower: np.ndarray, upper: np.ndarray, cutoff: float) -> float:
        """Guess that bound quickly, for the choice of a variable."""


class Incumbent(Protocol):
    def cutoff(self) -> float:
        """The cost to beat, or infinity."""

    def offer(self, x: np.ndarray) -> object:
        """Take a point whose integer variables are whole."""

    def settle(self, values: np.ndarray) -> bool:
        """Take the best schedule with these integer values, and say whether that settles them."""


@dataclass(frozen=True)
class _Node:
    """What differs from its parent, so that a large tree stays small."""

    bound: float
    parent: "_Node | None" = None
    columns: np.ndarray = field(default_factory=lambda: np.zeros(0, int))
    lower: np.ndarray | float = 0.0
    upper: np.ndarray | float = 0.0
    branch: tuple[int, int, float] | None = None
    """The side, 0 for down, the column, and how far its value had to move."""


class Tree:
    """Reports each rise of its bound, with the number of nodes, to `on_bound`. It is infinite at the end.

    `orbit` gives the columns that a symmetry of the node maps a column to. Either one of them is large,
    which may as well be that one, or none is (orbital branching, after Ostrowski and others). The columns
    from `preferred_from` on are branched on first.
    """

    def __init__(
        self,
        matrix: Matrix,
        relaxation: Relaxation,
        incumbent: Incumbent,
        budget: Budget,
        on_bound: Callable[[float, int], object],
        *,
        whole: bool = True,
        orbit: Callable[[int, np.ndarray, np.ndarray], np.ndarray] = lambda column, *_: np.array([column]),
        preferred_from: int = 0,
    ) -> None:
        self._whole, self._orbit, self._preferred_from = whole, orbit, preferred_from
        self._matrix, self._relaxation, self._incumbent = matrix, relaxation, incumbent
        self._budget, self._on_bound = budget, on_bound
        self._propagator = Propagator(matrix)
        self._gains, self._trials = np.zeros((2, 2, len(matrix.cost)))
        self._open: list[tuple[float, int, _Node]] = []
        self._ages = count(0, -1)  # of equal bounds, the deepest comes first
        self._unsettled = math.inf
        self._longest_dive, self._dived = int(matrix.integer.sum()), 0
        self.nodes = 0

    def search(self) -> None:
        """Work until no node is left or the budget ends."""
        node: _Node | None = _Node(-math.inf)
        while node and not self._budget.expired:
            children = self._children(node)
            for child in children[1:]:
                self._keep(child)
            node = self._next(children[0] if children else None)
            least = min(self._unsettled, node.bound if node else math.inf, *(b for b, *_ in self._open[:1]))
            self._on_bound(least, self.nodes)

    def _keep(self, node: _Node) -> None:
        heapq.heappush(self._open, (node.bound, next(self._ages), node))

    def _next(self, child: _Node | None) -> _Node | None:
        if child:
            least, cutoff = self._open[0][0] if self._open else child.bound, self._incumbent.cutoff()
            # Along an unbounded integer variable a dive has no end. Binaries never reach this limit.
            self._dived += 1
            if self._dived <= self._longest_dive and not child.bound - least > _DIVE_SHARE * (cutoff - least):
                return child
            self._keep(child)
        self._dived = 0
        while self._open:
            if not self._is_beaten((node := heapq.heappop(self._open)[2]).bound):
                return node
        return None

    def _is_beaten(self, bound: float) -> bool:
        return reaches(bound, self._incumbent.cutoff(), self._whole)

    def _bounds_of(self, node: _Node | None) -> tuple[np.ndarray, np.ndarray]:
        matrix, line = self._matrix, []
        lower = np.where(matrix.integer, np.ceil(matrix.lower - _INTEGRAL), matrix.lower)
        upper = np.where(matrix.integer, np.floor(matrix.upper + _INTEGRAL), matrix.upper)
        while node:
            line.append(node)
            node = node.parent
        for each in reversed(line):
            lower[each.columns], upper[each.columns] = each.lower, each.upper
        return lower, upper

    def _children(self, node: _Node) -> list[_Node]:
        """Solve a node, and return what is left of it, the more promising part first."""
        lower, upper = self._bounds_of(node)
        inherited = lower.copy(), upper.copy()
        if not self._propagator.tighten(lower, upper):
            return []
        self.nodes += 1
        bound, x = self._relaxation.solve(lower, upper, self._incumbent.cutoff())
        bound = max(bound, node.bound)
        self._learn(node, bound)
        if self._is_beaten(bound):
            return []
        free = self._matrix.integer & (lower < upper)
        fractional = (
            np.zeros(0, int) if x is None else np.flatnonzero(free & (abs(x - x.round()) > _INTEGRAL))
        )
        if x is not None and not fractional.size:
            self._incumbent.offer(x)
            if self._is_beaten(bound):
                return []
        if not free.any():
            if not self._incumbent.settle(np.where(self._matrix.integer, lower, np.nan)):
                self._unsettled = min(self._unsettled, bound)
            return []
        (changed,) = np.nonzero((lower != inherited[0]) | (upper != inherited[1]))
        parent = _Node(bound, node, changed, lower[changed], upper[changed])
        if x is not None and fractional.size:
            preferred = fractional[fractional >= self._preferred_from]
            column = self._best_of(preferred if preferred.size else fractional, x, lower, upper, bound)
            value = float(x[column])
        else:
            column, value = _any_split(free, x, lower, upper)
        down, which = math.floor(value), np.array([column])
        moves = (value - down, down + 1 - value) if fractional.size else (0, 0)
        return [
            _Node(bound, parent, which, down + 1, upper[column], (1, column, moves[1])),
            _Node(
                bound, parent, self._orbit(column, lower, upper), lower[column], down, (0, column, moves[0])
            ),
        ]

    def _learn(self, node: _Node, bound: float) -> None:
        if node.branch and node.branch[2]:
            self._record(*node.branch, min(bound, self._incumbent.cutoff()) - node.bound)

    def _record(self, side: int, column: int, move: float, gain: float) -> None:
        if math.isfinite(gain):
            # A move of next to nothing, as big Ms cause, says little about a whole unit.
            self._gains[side, column] += max(gain, 0) / max(move, 0.01)
            self._trials[side, column] += 1

    def _best_of(
        self, columns: np.ndarray, x: np.ndarray, lower: np.ndarray, upper: np.ndarray, bound: float
    ) -> int:
        down = np.floor(x[columns])
        moves, cutoff = np.array([x[columns] - down, down + 1 - x[columns]]), self._incumbent.cutoff()
        untried = np.flatnonzero(self._trials[:, columns].min(axis=0) == 0)
        for k in untried[np.argsort(-moves.min(axis=0)[untried], kind="stable")][:_STRONG_CANDIDATES]:
            for side in (0, 1) if not self._budget.expired else ():
                bounds = [lower.copy(), upper.copy()]
                bounds[1 - side][columns[k] if side else self._orbit(columns[k], lower, upper)] = (
                    down[k] + side
                )
                possible = self._propagator.tighten(*bounds)
                guess = self._relaxation.estimate(bounds[0], bounds[1], cutoff) if possible else math.inf
                self._record(side, columns[k], moves[side, k], min(guess, cutoff) - bound)
        gains, trials = self._gains[:, columns], self._trials[:, columns]
        typical = self._gains.sum(axis=1, keepdims=True) / (self._trials.sum(axis=1, keepdims=True) + 1)
        expected = np.where(trials > 0, gains / np.maximum(trials, 1), typical / 2) * moves
        return int(columns[(expected + 1e-3 * (expected.max() + 1) * moves).prod(axis=0).argmax()])


def _any_split(
    free: np.ndarray, x: np.ndarray | None, lower: np.ndarray, upper: np.ndarray
) -> tuple[int, float]:
    """Split where the LP gives no hint. Fixing a variable that is in use lets propagation fix many more."""
    point = np.clip(np.zeros(len(free)) if x is None else x.round(), lower, upper)
    column = int(np.argmax(free * (1 + (point > lower))))
    return column, point[column] + (-0.5 if point[column] > lower[column] else 0.5)
