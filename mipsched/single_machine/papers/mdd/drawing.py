"""Draws a small diagram, with its shortest path in colour."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from ....drawing.figures import literal
from ...instance import SingleMachine
from .arrays import NO_ARC, Diagram
from .diagram import DiagramDual

_PATH, _OTHER = "#cc4422", "#667788"
_NODE_BOX = {"boxstyle": "round,pad=0.4", "facecolor": "#eef3f8", "edgecolor": _OTHER}
_LABEL_BOX = {"facecolor": "white", "edgecolor": "none", "pad": 1}


def figure_of(instance: SingleMachine, relaxation: DiagramDual) -> Figure:
    """Arcs read `job: cost`. A node lists the jobs on all paths to it, and in brackets those on some."""
    diagram, n, places = relaxation.diagram, instance.size, _places(relaxation.diagram)
    most_arcs = max(int((diagram.child[k, list(places[k])] != NO_ARC).sum()) for k in range(n))
    figure = Figure(figsize=(min(40, max(6, 1.1 * most_arcs)), 1.7 * n + 1), layout="constrained")
    axes = figure.subplots()
    on_path = 0
    for layer in range(n):
        for node, top in places[layer].items():
            children = diagram.child[layer, node].tolist()
            for job, child in enumerate(children):
                if child != NO_ARC:
                    # Arcs between the same two nodes bow apart.
                    bow = 1.6 * (children[:job].count(child) - (children.count(child) - 1) / 2) / most_arcs
                    cost = diagram.cost[layer, node, job] / instance.cost_scale
                    label = f"{_name(instance, job)}: {cost:.9g}"
                    shortest = node == on_path and job == relaxation.path[layer]
                    along = 0.5 if children.count(child) > 1 else 0.22
                    _draw_arc(axes, top, places[layer + 1][child], bow, label, along, shortest)
        on_path = diagram.child[layer, on_path, relaxation.path[layer]]
    for layer, nodes in enumerate(places):
        for node, (x, y) in nodes.items():
            label = _node_label(instance, diagram, layer, node)
            axes.text(x, y, label, fontsize=9, ha="center", va="center", bbox=_NODE_BOX)
    title = f"{literal(instance.name)}: bound {relaxation.bound / instance.cost_scale:.12g}"
    axes.set(xlim=(0, 1), ylim=(n + 0.2, -0.2), title=title.lstrip(": "))
    axes.set_axis_off()
    return figure


def _places(diagram: Diagram) -> list[dict[int, np.ndarray]]:
    """Return the point of each node that the root reaches. Nodes stand in the order of their first arcs."""
    layers = [[0]]
    for arcs in diagram.child:
        layers.append([node for node in dict.fromkeys(arcs[layers[-1]].ravel().tolist()) if node != NO_ARC])
    return [
        {node: np.array([(k + 0.5) / len(nodes), layer]) for k, node in enumerate(nodes)}
        for layer, nodes in enumerate(layers)
    ]


def _draw_arc(
    axes: Axes, top: np.ndarray, bottom: np.ndarray, bow: float, label: str, along: float, shortest: bool
) -> None:
    middle, colour = (top + bottom) / 2 + (bow, 0), _PATH if shortest else _OTHER
    curve = Path([top, middle, bottom], [Path.MOVETO, Path.CURVE3, Path.CURVE3])
    axes.add_patch(PathPatch(curve, fill=False, color=colour, linewidth=2 if shortest else 0.8))
    x, y = (1 - along) ** 2 * top + 2 * along * (1 - along) * middle + along**2 * bottom
    axes.text(x, y, label, color=colour, fontsize=8, ha="center", va="center", bbox=_LABEL_BOX)


def _name(instance: SingleMachine, job: int) -> str:
    return literal(str(instance.jobs[job].id)[:10])


def _node_label(instance: SingleMachine, diagram: Diagram, layer: int, node: int) -> str:
    if layer in (0, instance.size):
        return "terminal" if layer else "root"
    on_all, on_some = diagram.on_all[layer, node], diagram.on_some[layer, node]
    sure, maybe = (
        " ".join(_name(instance, job) for job in np.flatnonzero(on).tolist())
        for on in (on_all, on_some & ~on_all)
    )
    return f"{sure} ({maybe})".strip() if maybe else sure
