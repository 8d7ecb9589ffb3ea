"""The report's figures.

A method has the same colour, line and marker in each, and an invalid one is in none.
"""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from ....drawing.figures import literal
from .. import measures
from ..results import Results
from ..statistics import performance_profile
from ..validity import ranked

NAMES = {
    *("bounds", "error", "final-gap", "error-over-time", "gap-over-time", "bound-over-time"),
    *("run-time", "profile", "root-error", "root-time"),
}

_LINES = ("-", "--", ":", "-.")
_MARKERS = "osD^vPX"
_LEGEND_ROWS = 22
_PANELS_A_ROW = 3
_SHARES = ("mre", "primal_gap", "final_gap", "distance", "share")
_ACROSS = {"size": "jobs", "time": "seconds", "ratio": "time, as a multiple of the fastest"}


def all_figures(results: Results) -> Iterator[tuple[str, Figure]]:
    """Yield each figure for which there is something to draw, with its name."""
    runs, traces = ranked(results.runs), results.traces
    styles = {
        method: {
            "color": colormaps["tab10"](k % 10),
            "linestyle": _LINES[k // 10 % 4],
            "marker": _MARKERS[k % 7],
        }
        for k, method in enumerate(results.runs.method.unique())
    }
    if measures.bound_strength(runs).mre.count() > 1:
        yield "bounds", _bounds(runs)
    roots, over_time = measures.root_error(runs, by_class=True), measures.error_over_time(runs, traces)
    plots = {
        "error": (measures.mean_relative_error(runs, by_class=True), "size", "mre", "mean relative error"),
        "final-gap": (measures.final_gap(runs, by_class=True), "size", "final_gap", "mean final gap"),
        "error-over-time": (over_time, "time", "mre", "mean relative error of the runs with a schedule"),
        "gap-over-time": (over_time, "time", "primal_gap", "mean primal gap of all runs"),
        "bound-over-time": (
            measures.bound_over_time(runs, traces),
            "time",
            "distance",
            "bound's distance below the best value",
        ),
        "run-time": (measures.run_time(runs, by_class=True), "size", "runtime", "mean run time (s)"),
        "profile": (_profile(runs), "ratio", "share", "runs with a proof"),
        "root-error": (roots, "size", "mre", "root bound's distance below the best value"),
        "root-time": (roots, "size", "root_time", "mean time to the root bound (s)"),
    }
    for name, (frame, x, y, label) in plots.items():
        if x == "time" and len(frame):  # nothing happens once the last run has ended
            frame = frame[frame.time <= max(1.5 * runs.runtime.max(), 3 * frame.time.min())]
        # At one size there is no curve to draw, and the table says it all.
        if frame[y].notna().any() and frame[x].nunique() > 1:
            yield name, _plot(frame, x, y, label, styles)


def _profile(runs: pd.DataFrame) -> pd.DataFrame:
    steps = performance_profile(runs)
    # With one run a method, a profile would only redraw the table of times.
    if not steps.share.any() or steps.method.nunique() < 2 or len(runs) == runs.method.nunique():
        return steps.iloc[:0]
    ends = steps.drop_duplicates("method", keep="last").assign(ratio=steps.ratio.max() * 1.3)
    return pd.concat([steps, ends])


def _panels(
    classes: list[str], width: float, height: float, sharey: bool = False
) -> tuple[Figure, list[Axes]]:
    """Return a panel for each class of instance. The first panel gets `width`, and each further one less."""
    across, down = min(len(classes), _PANELS_A_ROW), math.ceil(len(classes) / _PANELS_A_ROW)
    figure = Figure(figsize=(width + 2.2 * (across - 1), height * down), layout="constrained")
    panels = list(figure.subplots(down, across, squeeze=False, sharey=sharey).flat)
    for axes in panels[len(classes) :]:
        axes.remove()
    for axes, name in zip(panels, classes, strict=False):
        axes.set_title(literal(name) if len(classes) > 1 else "", fontsize=10)
        axes.grid(color="#eeeeee")
        axes.set_axisbelow(True)
        axes.spines[["top", "right"]].set_visible(False)
    return figure, panels[: len(classes)]


def _bounds(runs: pd.DataFrame) -> Figure:
    """For each method, a line from its LP bound to its root bound."""
    methods = list(measures.bound_strength(runs).method)
    classes = dict(list(runs.groupby("instance_class")))
    figure, panels = _panels(list(classes), 6.2, 1.2 + 0.24 * len(methods), sharey=True)
    for axes, own in zip(panels, classes.values(), strict=True):
        means, lanes = measures.bound_strength(own).set_index("method").reindex(methods), range(len(methods))
        axes.hlines(lanes, means.mre, means.lp_error, color="#c5ccd6", linewidth=2.5, zorder=1)
        (lp,) = axes.plot(means.lp_error, lanes, "o", color="#4477aa", markerfacecolor="white", markersize=8)
        (root,) = axes.plot(means.mre, lanes, "o", color="#4477aa", markersize=5)
        axes.set_yticks(lanes, [literal(_shortened(method)) for method in methods], fontsize=9)
        axes.set(ylim=(len(methods) - 0.4, -0.6), xlabel="distance below the best value")
        axes.xaxis.set_major_locator(MaxNLocator(4))
        axes.xaxis.set_major_formatter(FuncFormatter(_as_percent))
    figure.legend([lp, root], ["LP bound", "root bound"], loc="outside upper right", ncols=2, frameon=False)
    return figure


def _plot(frame: pd.DataFrame, x: str, y: str, label: str, styles: dict[str, dict[str, Any]]) -> Figure:
    count = frame.method.nunique()
    columns = math.ceil(count / _LEGEND_ROWS)
    classes = (
        dict(list(frame.groupby("instance_class", sort=False))) if "instance_class" in frame else {"": frame}
    )
    figure, panels = _panels(list(classes), 5.2 + 2 * columns, 4.4 if count > 16 else 3.5)
    shape: dict[str, Any] = {} if x == "size" else {"drawstyle": "steps-post"}
    lines = {}
    for axes, part in zip(panels, classes.values(), strict=True):
        for k, (method, own) in enumerate(part.groupby("method", sort=False)):
            spacing = 1 if x == "size" else (k / count * 0.2, 0.2) if own[y].count() > 1 else None
            (lines[method],) = axes.plot(
                own[x], own[y], markersize=4.5, markevery=spacing, **styles[method], **shape
            )
        _scale_across(axes, part[x], x)
        _scale_up(axes, part[y], y)
        axes.set_xlabel(_ACROSS[x])
    panels[0].set_ylabel(label, fontsize=9)
    # The leading space keeps Matplotlib from hiding a name that begins with an underscore.
    names = [f" {literal(_shortened(method))}" for method in lines]
    figure.legend(
        list(lines.values()),
        names,
        loc="outside right upper",
        frameon=False,
        fontsize=8,
        ncols=columns,
        handlelength=3,
    )
    return figure


def _shortened(name: str) -> str:
    return name if len(name) <= 44 else f"{name[:20]}...{name[-21:]}"


def _as_percent(value: float, _: Any) -> str:
    return f"{100 * value + 0:,.6g}%"


def _logarithmic(axis: Any, values: pd.Series) -> None:
    """Label 1, 2 and 5 over few decades, and powers of ten over many. More labels would overprint."""
    decades = math.log10(values.max() / values.min())
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if decades < 2.4 else (1,)))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_formatter(NullFormatter())


def _scale_across(axes: Axes, values: pd.Series, x: str) -> None:
    if x == "size":
        sizes = values.drop_duplicates().sort_values()
        if (sizes.diff().dropna() >= (sizes.max() - sizes.min()) / 12).all():
            axes.set_xticks(sizes)
    elif values.max() > 4 * values.min():
        axes.set_xscale("log")
        _logarithmic(axes.xaxis, values)


def _scale_up(axes: Axes, values: pd.Series, y: str) -> None:
    if y in _SHARES:
        top = values.max()
        if y in ("mre", "primal_gap", "final_gap") and top > 0.2 and values.between(1e-9, top / 50).any():
            axes.set_yscale("symlog", linthresh=0.001, linscale=0.5)
            axes.set_ylim(-0.0001, top * 1.5)
        axes.yaxis.set_major_formatter(FuncFormatter(_as_percent))
    elif values.min() > 0 and values.max() > 30 * values.min():
        axes.set_yscale("log")
        _logarithmic(axes.yaxis, values)
