"""The labels of one node: the cheapest path to it for each set of jobs that a path may remember.

A label that costs too much forgets, and joins the node's floor: the label that remembers least. Forgetting
only allows more paths, so the cheapest label is a lower bound wherever the limits lie.
"""

from typing import NamedTuple

import numpy as np

from ...numerics.compiled import inlined, int64, leaf
from ..graph import Graph

MOST_LABELS = 128
"""At one node. Comparing them takes their square."""
_TABLE = 8 * MOST_LABELS
_MIXER = np.uint64(0x9E3779B97F4A7C15)

NODE = np.dtype([("cold", np.float64), *((name, np.int32) for name in ("step", "first", "stop"))], align=True)
"""A node with labels: the graph's nodes from `first` to `stop`, by rising cost.

`cold` is a floor that is not stored.
"""
DRAFT = np.dtype(
    [("mask", np.uint64), ("cost", np.float64), ("arc", np.int32), ("place", np.int32)], align=True
)
ARC = np.dtype(
    [("reached", np.float64), ("cost", np.float64), ("tail", np.int32), ("next", np.int32)], align=True
)
HEAD = np.dtype(
    [
        *(
            (name, np.float64)
            for name in ("credit", "remembers_to", "stored_to", "slack", "margin", "near", "far")
        ),
        *((name, np.uint64) for name in ("own", "marks", "live")),
        *((name, np.int64) for name in ("drafts", "arcs", "labels", "floors")),
    ],
    align=True,
)
"""The node in hand. Arcs within `slack` of their label's cost are stored. A label is dropped if another
remembers no more and is cheaper by `margin`. `labels` counts those of all nodes so far, and `floors` those
nodes."""


class Store(NamedTuple):
    graph: Graph
    reached: np.ndarray
    masks: np.ndarray
    head: np.ndarray
    drafts: np.ndarray
    """The labels of the node in hand. The first is its floor."""
    arcs: np.ndarray
    table: np.ndarray
    """A hash table of the drafts by their masks. 0 is a free place."""
    order: np.ndarray


def empty_store(graph: Graph, nodes_a_step: int, slack: float, margin: float) -> Store:
    """Return a store whose only label is the start."""
    size, head = len(graph.job), np.zeros(1, HEAD)
    head["slack"], head["margin"], head["labels"] = slack, margin, 1
    drafts, arcs = np.zeros(MOST_LABELS, DRAFT), np.empty(MOST_LABELS * (nodes_a_step + 1), ARC)
    tables = np.zeros(_TABLE, np.int32), np.zeros(MOST_LABELS, np.int32)
    return Store(graph, np.zeros(size), np.zeros(size, np.uint64), head, drafts, arcs, *tables)


@inlined
def _draft_for(store: Store, mask: int) -> int:
    head, place = store.head[0], int64((mask * _MIXER) >> np.uint64(40)) & (_TABLE - 1)
    while store.table[place]:
        if store.drafts[store.table[place]].mask == mask:
            return int64(store.table[place])
        place = (place + 1) & (_TABLE - 1)
    if head.drafts == MOST_LABELS:
        return 0
    draft = store.drafts[head.drafts]
    draft.mask, draft.cost, draft.arc, draft.place = mask, np.inf, -1, place
    store.table[place] = head.drafts
    head.drafts += 1
    return int64(head.drafts - 1)


@inlined
def matters(store: Store, best: float, cost: float) -> bool:
    """Say whether an arc from a node with this `best` label could add anything to the node in hand."""
    return bool(best + cost - store.head[0].credit <= store.drafts[0].cost + store.head[0].slack)


@inlined
def extend(store: Store, tail: np.void, time: int, best: float, cost: float) -> None:
    """Carry the labels of a node, or its `best` value if it has none at that time, to the node in hand."""
    head, floor = store.head[0], store.drafts[0]
    step = cost - head.credit
    if tail["step"] != time:
        floor.cost = min(floor.cost, best + step)
        return
    floor.cost = min(floor.cost, tail["cold"] + step)
    for label in range(tail["first"], tail["stop"]):
        value, mask = store.reached[label] + step, store.masks[label]
        if mask & head.own:
            continue
        if value > min(floor.cost + head.slack, head.stored_to):
            floor.cost = min(floor.cost, value)
            break
        mask = mask & head.live | head.marks
        draft = store.drafts[
            _draft_for(store, mask) if value <= head.remembers_to and mask != floor.mask else 0
        ]
        if value <= draft.cost + head.slack:
            arc = store.arcs[head.arcs]
            arc.reached, arc.cost, arc.tail, arc.next = value, cost, label, draft.arc
            draft.cost, draft.arc = min(draft.cost, value), head.arcs
            head.arcs += 1


@inlined
def begin(store: Store) -> None:
    """Begin the node in hand, with nothing but an empty floor."""
    head, floor = store.head[0], store.drafts[0]
    head.drafts, head.arcs = 1, 0
    floor.mask, floor.cost, floor.arc = head.marks, np.ceil(head.stored_to + head.far) + 1, -1


@inlined
def has_to_begin_again(store: Store) -> bool:
    """If the node in hand is full, cheap labels may have had to forget. Then let fewer remember."""
    head, total = store.head[0], 0.0
    if head.drafts < MOST_LABELS:
        return False
    for k in range(1, MOST_LABELS):
        store.table[store.drafts[k].place] = 0
        total += store.drafts[k].cost
    head.remembers_to = np.floor(total / (MOST_LABELS - 1)) - 1
    return True


@leaf
def close(store: Store, node: np.void, job: int, step: int, is_final: bool) -> float:
    """Store the labels of the node in hand that no other dominates.

    Return the least cost, or NaN if there is no room.
    """
    head, graph, drafts, order = store.head[0], store.graph, store.drafts, store.order
    first, arcs = head.labels, int64(graph.first_arc[head.labels])
    if max(first + head.drafts, arcs + head.arcs) >= len(graph.job):
        return np.nan
    for k in range(head.drafts):
        store.table[drafts[k].place], place = 0, k
        while place and drafts[order[place - 1]].cost > drafts[k].cost:
            order[place] = order[place - 1]
            place -= 1
        order[place] = k
    label = cheaper = first
    for k in range(head.drafts):
        draft = drafts[order[k]]
        while cheaper < label and store.reached[cheaper] + head.margin <= draft.cost:
            cheaper += 1
        is_dominated = draft.cost > head.stored_to
        for other in store.masks[first:cheaper]:
            is_dominated |= not other & ~draft.mask
        if is_dominated:
            continue
        index = draft.arc
        while index >= 0:
            arc = store.arcs[index]
            if arc.reached <= draft.cost + head.slack:
                graph.tail[arcs], graph.cost[arcs] = arc.tail, arc.cost
                arcs += 1
            index = arc.next
        graph.job[label], graph.step[label], graph.final[label], graph.waits_from[label] = (
            job,
            step,
            is_final,
            -1,
        )
        store.reached[label], store.masks[label], graph.first_arc[label + 1] = draft.cost, draft.mask, arcs
        label += 1
    node["step"], node["first"], node["stop"], head.labels = step, first, label, label
    node["cold"] = drafts[0].cost if drafts[0].cost > head.stored_to else np.inf
    head.floors += label > first
    return float(drafts[order[0]].cost)
