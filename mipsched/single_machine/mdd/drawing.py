"""Draws a small diagram, with its shortest path in colour."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from ...core.drawing import literal
from ..instance import SingleMachine
from .arrays import NO_ARC
from .diagram import Relaxation

_PATH, _OTHER = "#cc4422", "#778899"


def figure_of(instance: SingleMachine, relaxation: Relaxation) -> Figure:
    """Arcs read `job: cost`. A node lists the jobs on all paths to it, and in brackets those on some."""
    diagram, n = relaxation.diagram, instance.size
    layers = [[0]]
    for layer in range(n):
        layers.append(sorted(set(diagram.child[layer, layers[-1]].ravel().tolist()) - {NO_ARC}))
    most_arcs = max(int((diagram.child[k, layers[k]] != NO_ARC).sum()) for k in range(n))
    figure = Figure(figsize=(min(40, max(6, 0.9 * most_arcs)), 1.7 * n + 1), layout="constrained")
    axes = figure.subplots()
    places = [
        {node: np.array([(k + 0.5) / len(nodes), layer]) for k, node in enumerate(nodes)}
        for layer, nodes in enumerate(layers)
    ]
    on_path = 0
    for layer in range(n):
        for node, top in places[layer].items():
            children = diagram.child[layer, node]
            for job in np.flatnonzero(children != NO_ARC):
                bottom, twins = places[layer + 1][children[job]], np.flatnonzero(children == children[job])
                # Arcs between the same two nodes bow apart.
                bow = 1.6 * (np.searchsorted(twins, job) - (len(twins) - 1) / 2) / most_arcs
                middle = (top + bottom) / 2 + (bow, 0)
                shortest = node == on_path and job == relaxation.path[layer]
                colour = _PATH if shortest else _OTHER
                curve = Path([top, middle, bottom], [Path.MOVETO, Path.CURVE3, Path.CURVE3])
                axes.add_patch(PathPatch(curve, fill=False, color=colour, linewidth=2 if shortest else 0.8))
                label = f"{_name(instance, job)}: {diagram.cost[layer, node, job] / instance.cost_scale:.9g}"
                along = 0.3 if len(twins) == 1 else 0.5
                x, y = (1 - along) ** 2 * top + 2 * along * (1 - along) * middle + along**2 * bottom
                box = {"facecolor": "white", "edgecolor": "none", "pad": 1}
                axes.text(x, y, label, color=colour, fontsize=8, ha="center", va="center", bbox=box)
        on_path = diagram.child[layer, on_path, relaxation.path[layer]]
    for layer, nodes in enumerate(places):
        for node, (x, y) in nodes.items():
            box = {"boxstyle": "round,pad=0.4", "facecolor": "#eef3f8", "edgecolor": _OTHER}
            label = _node_label(instance, relaxation, layer, node)
            axes.text(x, y, label, fontsize=9, ha="center", va="center", bbox=box)
    title = f"{literal(instance.name)} bound {relaxation.bound / instance.cost_scale:.12g}"
    axes.set(xlim=(0, 1), ylim=(n + 0.2, -0.2), title=title.strip())
    axes.set_axis_off()
    return figure


def _name(instance: SingleMachine, job: int | np.integer) -> str:
    return literal(str(instance.jobs[job].id)[:10])


def _node_label(instance: SingleMachine, relaxation: Relaxation, layer: int, node: int) -> str:
    if layer in (0, instance.size):
        return "terminal" if layer else "root"
    on_all, on_some = relaxation.diagram.on_all[layer, node], relaxation.diagram.on_some[layer, node]
    sure, maybe = (
        " ".join(_name(instance, j) for j in np.flatnonzero(on)) for on in (on_all, on_some & ~on_all)
    )
    return f"{sure} ({maybe})".strip() if maybe else sure
