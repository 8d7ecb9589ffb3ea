"""A subproblem: some operations are free, and the rest keep their machines and their order."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .. import tsp
from .instance import EDGE, Shop
from .plan import Plan, running_order
from .structure import heads, tails


class MachineWindow(NamedTuple):
    """One machine: free operations may go between what it does first and what it does last."""

    first: list[int]
    free: list[int]
    last: list[int]

    @property
    def entry(self) -> int:
        return self.first[-1] if self.first else EDGE

    @property
    def exit(self) -> int:
        return self.last[0] if self.last else EDGE

    @property
    def fixed_arcs(self) -> list[tuple[int, int]]:
        return [*pairwise([EDGE, *self.first]), *pairwise([*self.last, EDGE])]


@dataclass(frozen=True)
class Window:
    shop: Shop
    lines: list[MachineWindow]
    free: list[int]

    @classmethod
    def whole(cls, shop: Shop) -> "Window":
        return cls(
            shop, [MachineWindow([], each, []) for each in shop.candidates], list(range(len(shop.operations)))
        )

    @classmethod
    def of(cls, shop: Shop, plan: Plan, offset: int, size: int) -> "Window":
        """Free `size` operations that start one after another, from number `offset` on."""
        lines, free = [MachineWindow([], [], []) for _ in shop.machines], []
        for place, (*_, operation, machine) in enumerate(running_order(shop, plan)):
            if offset <= place < offset + size:
                free.append(operation)
                for option in shop.operations[operation].durations:
                    lines[option].free.append(operation)
            else:
                (lines[machine].first if place < offset else lines[machine].last).append(operation)
        return cls(shop, lines, free)

    @property
    def is_whole(self) -> bool:
        return len(self.free) == len(self.shop.operations)

    @property
    def fixed_setups(self) -> int:
        return sum(self.shop.setup(k, a, b) for k, line in enumerate(self.lines) for a, b in line.fixed_arcs)

    def possible_arcs(self, machine: int, makespan: int) -> np.ndarray:
        """Return which of a line's free operations can directly precede which, within a makespan."""
        shop, free = self.shop, self.lines[machine].free
        length = np.array([shop.operations[o].durations[machine] for o in free], np.int64)
        head, tail = (np.array([times[o] for o in free], np.int64) for times in (heads(shop), tails(shop)))
        setups = shop.setups[machine][np.ix_(shop.family[free], shop.family[free])]
        return ((head + length)[:, None] + setups + length + tail <= makespan) & ~np.eye(
            len(free), dtype=bool
        )


class PathBound:
    """Focacci, Laborie and Nuijten's path model, relaxed to an assignment of successors.

    Its nodes are the free operations, then an entry and an exit for each machine. An arc costs its least
    setup over the machines that could take it, with the successor's duration if `with_work`.
    """

    def __init__(self, window: Window, makespan: int, with_work: bool = False) -> None:
        shop, count, machines = window.shop, len(window.free), len(window.lines)
        self.node = {operation: place for place, operation in enumerate(window.free)}
        self.entry, self.exit = count + np.arange(machines), count + machines + np.arange(machines)
        costs = np.full((count + 2 * machines,) * 2, np.inf)
        for k, line in enumerate(window.lines):
            nodes = [self.node[o] for o in line.free]
            own = shop.setups[k][
                np.ix_(shop.family[[*line.free, line.entry]], shop.family[[*line.free, line.exit]])
            ]
            own = own + with_work * np.array([*(shop.operations[o].durations[k] for o in line.free), 0.0])
            own[:-1, :-1][~window.possible_arcs(k, makespan)] = np.inf
            arcs = np.ix_([*nodes, self.entry[k]], [*nodes, self.exit[k]])
            costs[arcs] = np.minimum(costs[arcs], own)
        costs[self.exit, self.entry] = 0
        self.fixed = window.fixed_setups
        self.assignment = tsp.assignment_bound(costs)
        self.value = self.fixed + self.assignment.value

    def usable_arcs(self, window: Window, total_setup: int) -> list[np.ndarray]:
        """Fix arcs by reduced cost. A line's mask has its entry as last row and its exit as last column."""
        usable = self.assignment.usable_arcs(total_setup - self.fixed)
        nodes = [[self.node[o] for o in line.free] for line in window.lines]
        return [usable[np.ix_([*its, self.entry[k]], [*its, self.exit[k]])] for k, its in enumerate(nodes)]
