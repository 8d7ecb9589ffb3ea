"""An explanation's figures: the bound's rise, the LP's arcs, and its jobs in time."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch, Patch

from ...core.problem import FractionalSchedule
from ...drawing.figures import literal
from .facts import Facts

_BLUE, _RED, _AMBER, _GREY = "#4477aa", "#cc3311", "#ee9944", "#8a94a3"
_MOST_ON_A_CIRCLE = 30
"""With more jobs the arcs are drawn as a matrix."""
_MOST_LABELS = 60


def all_figures(told: Facts) -> Iterator[tuple[str, Figure]]:
    """Yield each figure for which there is something to draw."""
    if told.lp is None:
        return
    yield "bounds", _bounds(told, told.lp)
    if (picture := told.picture) and picture.arcs:
        few = len(picture.names) <= _MOST_ON_A_CIRCLE
        yield "arcs", (_circle if few else _arc_matrix)(told, picture)
    elif told.values.integer.any():
        yield "values", _integer_values(told)
    if picture and picture.spans:
        yield "jobs", _jobs_in_time(told, picture)


def _canvas(width: float, height: float) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(width, height), layout="constrained")
    axes = figure.subplots()
    axes.spines[["top", "right"]].set_visible(False)
    return figure, axes


def _bounds(told: Facts, lp: float) -> Figure:
    figure, axes = _canvas(6, 3)
    values = [lp, *(each["bound"] for each in told.rounds)]
    ticks, apart = {0.0: "plain LP"}, max(1.0, len(told.rounds) / 3)
    axes.plot(values, color=_BLUE, marker="o", markersize=4 if len(values) < 30 else 0)
    if told.rounds:
        ticks[len(told.rounds)] = f"{len(told.rounds)} rounds of cuts"
    if told.root is not None:
        ticks[at := len(told.rounds) + apart] = "solver's root"
        axes.plot([len(told.rounds), at], [values[-1], told.root], color=_BLUE, linestyle=":", marker="o")
    if told.best is not None:
        axes.axhline(told.best, color=_RED)
        label, left_edge = "optimum" if told.best_is_optimal else "best schedule", axes.get_yaxis_transform()
        axes.text(0.01, told.best, label, color=_RED, va="bottom", transform=left_edge)
    axes.set_xticks(list(ticks), list(ticks.values()))
    axes.margins(x=0.12, y=0.1)
    axes.set_ylabel("bound")
    axes.grid(axis="y", color="#eeeeee")
    return figure


def _in_best_order(told: Facts, picture: FractionalSchedule) -> list[int]:
    rank = {str(row["job"]): k for k, row in enumerate(told.schedule)}
    return sorted(range(len(picture.names)), key=lambda job: rank.get(picture.names[job], job))


def _circle(told: Facts, picture: FractionalSchedule) -> Figure:
    nodes = [-1, *_in_best_order(told, picture)]
    figure, axes = _canvas(*[5 + len(nodes) / 10] * 2)
    angles = np.linspace(0, 2 * np.pi, len(nodes), endpoint=False)
    place = {node: (np.sin(angle), np.cos(angle)) for node, angle in zip(nodes, angles, strict=True)}
    names, subtours = [*picture.names, "start"], [set(each) for each in told.subtours]
    for (i, j), value in picture.arcs.items():
        in_subtour = any({names[i], names[j]} <= each for each in subtours)
        colour = _RED if in_subtour else _BLUE
        shape: dict[str, Any] = {
            "connectionstyle": "arc3,rad=0.15",
            "shrinkA": 7,
            "shrinkB": 7,
            "mutation_scale": 12,
        }
        shape |= {
            "linewidth": 0.5 + 2.5 * value,
            "linestyle": "-" if value > 0.999 else "--",
            "color": colour,
        }
        axes.add_patch(FancyArrowPatch(place[i], place[j], arrowstyle="-|>", **shape))
    for node, (x, y) in place.items():
        axes.plot(x, y, "s" if node < 0 else "o", color="#1c2430", markersize=7)
        side = "center" if abs(x) < 0.15 else "left" if x > 0 else "right"
        axes.text(1.08 * x, 1.1 * y, literal(names[node][:16]), ha=side, va="center", fontsize=9)
    axes.set(xlim=(-1.4, 1.4), ylim=(-1.25, 1.25), aspect="equal")
    axes.set_axis_off()
    keys: list[Any] = [
        ("whole", _BLUE, "-"),
        ("fractional", _BLUE, "--"),
        *[("within a subtour", _RED, "-")] * bool(subtours),
    ]
    handles = [Line2D([], [], label=label, color=colour, linestyle=style) for label, colour, style in keys]
    figure.legend(handles=handles, loc="outside lower center", ncols=3, frameon=False, fontsize=9)
    return figure


def _arc_matrix(told: Facts, picture: FractionalSchedule) -> Figure:
    position = {job: k for k, job in enumerate([-1, *_in_best_order(told, picture)])}
    figure, axes = _canvas(7, 6)
    before, after = ([position[arc[end]] for arc in picture.arcs] for end in (0, 1))
    size = max(4.0, (330 / len(position)) ** 2)
    dots = axes.scatter(
        after, before, size, list(picture.arcs.values()), marker="s", cmap="viridis_r", vmin=0, vmax=1
    )
    axes.set(xlabel="job, by its place in the best schedule", ylabel="the job before it")
    axes.invert_yaxis()
    figure.colorbar(dots, label="value of the arc")
    return figure


def _integer_values(told: Facts) -> Figure:
    """For a model without the convention's arcs: its largest integer variable, as a matrix if it is one."""
    integers = told.values[told.values.integer]
    name = integers.groupby("variable", sort=False).fractional.sum().idxmax()
    own = integers[integers.variable == name]
    figure, axes = _canvas(6.5, 5)
    if all(isinstance(index, tuple) and len(index) == 2 for index in own["index"]):
        table = own.set_index(own["index"].str[0].rename("i")).assign(j=list(own["index"].str[1]))
        table = table.pivot(columns="j", values="value")
        figure.colorbar(
            axes.imshow(table.to_numpy(float), cmap="Blues", vmin=0, aspect="auto"), label="value"
        )
        for set_ticks, labels in ((axes.set_xticks, table.columns), (axes.set_yticks, table.index)):
            shown = range(0, len(labels), 1 + len(labels) // 25)
            set_ticks(shown, [literal(labels[k]) for k in shown], fontsize=8)
        axes.set(xlabel="second index", ylabel="first index")
    else:
        axes.plot(np.sort(own.value.to_numpy())[::-1], color=_BLUE, drawstyle="steps-mid")
        axes.set(xlabel="variables, by falling value", ylabel="value")
    axes.set_title(literal(name))
    return figure


def _jobs_in_time(told: Facts, picture: FractionalSchedule) -> Figure:
    jobs = [job for job in _in_best_order(told, picture) if job in picture.spans]
    figure, axes = _canvas(7, min(10, 1.6 + 0.26 * len(jobs)))
    overlapping = {name for pair in told.overlaps for name in pair}
    starts, ends = np.array([picture.spans[job] for job in jobs]).T
    colours = [_AMBER if picture.names[job] in overlapping else _BLUE for job in jobs]
    axes.barh(np.arange(len(jobs)) - 0.12, ends - starts, 0.5, starts, color=colours, edgecolor=colours)
    rows = {str(row["job"]): row for row in told.schedule}
    for lane, job in enumerate(jobs):
        if row := rows.get(picture.names[job]):
            axes.barh(lane + 0.27, row["end"] - row["start"], 0.18, row["start"], color=_GREY)
    shown = range(0, len(jobs), 1 + len(jobs) // _MOST_LABELS)
    axes.set_yticks(shown, [literal(picture.names[jobs[k]][:24]) for k in shown], fontsize=8)
    axes.set(xlabel="time", ylim=(len(jobs) - 0.4, -0.6))
    axes.grid(axis="x", color="#eeeeee")
    axes.set_axisbelow(True)
    keys = {"in the LP": _BLUE, "in the LP, overlapping another": _AMBER, "in the best schedule": _GREY}
    handles = [
        Patch(color=colour, label=label) for label, colour in keys.items() if colour in (*colours, _GREY)
    ]
    figure.legend(handles=handles, loc="outside lower center", ncols=3, frameon=False, fontsize=9)
    return figure
