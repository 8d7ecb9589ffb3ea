"""A decomposition's figures: the reordered matrix, the bounds closing, and where the time went."""

import textwrap
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from ...core.result import Point
from ...decomposition.structure import Structure
from ...drawing.figures import literal
from .facts import Findings

_BLUE, _AMBER, _GREY, _RED = "#4477aa", "#ee9944", "#8a94a3", "#cc3311"
_LINE_COLOURS = (_BLUE, "#228866", _AMBER, "#aa3377", "#66ccee", "#997700", "#7744aa")
_PIXELS = 360
_MOST_MATRICES, _MOST_BLOCKS_SHADED = 3, 200


def all_figures(found: Findings) -> Iterator[Figure]:
    """Yield the three, each with its caption as its label."""
    if not found.decompositions:
        return
    yield _matrices(found)
    yield _bounds(found)
    yield _times(found)


def _canvas(label: str, width: float, height: float) -> Figure:
    figure = Figure(figsize=(width, height), layout="constrained")
    figure.set_label(label)
    return figure


def _matrices(found: Findings) -> Figure:
    distinct = {id(each.structure.row_block): each for each in reversed(found.decompositions)}
    shown = [each for each in found.decompositions if any(each is own for own in distinct.values())][
        :_MOST_MATRICES
    ]
    figure = _canvas(
        "The reordered matrix. Blocks are blue, and the master is amber", 4 * len(shown) + 1, 4.3
    )
    for axes, each in zip(figure.subplots(1, len(shown), squeeze=False)[0], shown, strict=True):
        _draw_matrix(axes, each.structure)
        axes.set_title(literal(textwrap.shorten(each.label, 50, placeholder=" ...")), fontsize=9)
    return figure


def _draw_matrix(axes: Axes, structure: Structure) -> None:
    entries, labels = (
        structure.matrix.rows.coefficients.tocoo(),
        (structure.row_block, structure.column_block),
    )
    height, width = max(entries.shape[0], 1), entries.shape[1]
    row, column = (np.argsort(np.argsort(each, kind="stable")) for each in labels)
    bins = min(height, _PIXELS), min(width, _PIXELS)
    filled = np.histogram2d(row[entries.row], column[entries.col], bins, [(0, height), (0, width)])[0] > 0
    rows, columns = (np.cumsum(np.bincount(each + 1, minlength=structure.count + 1)) for each in labels)
    boxes = [((0, 0), width, rows[0], _AMBER), ((0, rows[0]), columns[0], height - rows[0], _AMBER)]
    for k in range(structure.count if structure.count <= _MOST_BLOCKS_SHADED else 0):
        boxes.append(((columns[k], rows[k]), columns[k + 1] - columns[k], rows[k + 1] - rows[k], _BLUE))
    for corner, across, down, colour in boxes if structure.by_variables else boxes[:1] + boxes[2:]:
        axes.add_patch(Rectangle(corner, across, down, facecolor=colour, alpha=0.3, linewidth=0, zorder=0))
    ink = np.zeros((*filled.shape, 4))
    ink[filled] = 0.1, 0.14, 0.2, 1
    axes.imshow(ink, extent=(0, width, height, 0), aspect="auto", interpolation="none")
    axes.set(xlabel="variables", ylabel="rows")


def _bounds(found: Findings) -> Figure:
    figure = _canvas("The bounds closing", 10, 4)
    axes = figure.subplots()

    def draw(trace: list[Point], name: str, end: float, label: str, **style: Any) -> None:
        known = [(point.time, value) for point in trace if (value := getattr(point, name)) is not None]
        if known:
            times, values = zip(*known, (max(end, known[-1][0]), known[-1][1]), strict=True)
            text = literal(textwrap.shorten(label, 50, placeholder=" ..."))
            axes.step(
                np.maximum(times, 1e-3),
                values,
                where="post",
                label=text,
                marker="o",
                markevery=[-1],
                markersize=4,
                **style,
            )

    for each, colour in zip(found.decompositions, _LINE_COLOURS, strict=False):
        draw(each.trace, "bound", each.runtime, each.label, color=colour)
    for attempt, name, colour in (
        (found.solved, "the search", _RED),
        (found.undecomposed, "undecomposed", _GREY),
    ):
        if attempt:
            draw(attempt.trace, "bound", attempt.runtime, f"{name}: bound", color=colour)
            draw(
                attempt.trace, "objective", attempt.runtime, f"{name}: solution", color=colour, linestyle="--"
            )
    if found.lp is not None:
        axes.axhline(found.lp, color="#222222", linewidth=0.8, linestyle=":", label="LP")
    if found.lp is not None and found.best is not None and (gap := abs(found.best - found.lp)):
        axes.set_ylim(min(found.lp, found.best) - 0.25 * gap, max(found.lp, found.best) + 0.25 * gap)
    axes.set(xscale="log", xlabel="seconds from its own start", ylabel="objective")
    axes.grid(color="#eeeeee")
    axes.spines[["top", "right"]].set_visible(False)
    if axes.get_legend_handles_labels()[0]:
        figure.legend(loc="outside right upper", frameon=False, fontsize=8)
    return figure


def _times(found: Findings) -> Figure:
    bars = [
        (each.label, each.runtime, each.master_time, each.subproblem_time) for each in found.decompositions
    ]
    if (solved := found.solved) and "master_time" in solved.stats:
        bars.append(
            (
                "the search, with its root",
                solved.runtime,
                solved.stats["master_time"],
                solved.stats["subproblem_time"],
            )
        )
    figure = _canvas("Where the time went", 10, 1.3 + 0.35 * len(bars))
    axes, (labels, *columns) = figure.subplots(), zip(*bars, strict=True)
    total, master, subproblems = np.array(columns)
    parts = {"master": (master, _AMBER), "subproblems": (subproblems, _BLUE)}
    parts["the rest"], left = (np.maximum(total - master - subproblems, 0), _GREY), np.zeros(len(bars))
    for name, (seconds, colour) in parts.items():
        axes.barh(range(len(bars)), seconds, left=left, color=colour, label=name)
        left = left + seconds
    axes.set_yticks(
        range(len(bars)),
        [literal(textwrap.shorten(each, 50, placeholder=" ...")) for each in labels],
        fontsize=8,
    )
    axes.invert_yaxis()
    axes.set_xlabel("seconds")
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside right upper", frameon=False, fontsize=8)
    return figure
