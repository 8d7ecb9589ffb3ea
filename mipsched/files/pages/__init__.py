"""What our HTML pages share: one self-contained file, a style, and Gantt charts drawn from data."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from ...core.atomic import PathLike, replacing
from ...core.chart import COLOURS, Chart

_KINDS = {kind: index for index, kind in enumerate(COLOURS)}


def _filled(template: Path, values: dict[str, Any]) -> Iterator[str]:
    pages = Environment(
        loader=FileSystemLoader([template.parent, Path(__file__).parent]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return pages.get_template(template.name).generate(colours=list(COLOURS.items()), **values)


def rendered(template: Path, **values: Any) -> str:
    """Return a filled-in template. Every value is escaped, so users' text stays text."""
    return "".join(_filled(template, values))


def write_page(path: PathLike, template: Path, **values: Any) -> None:
    """Write what `rendered` would return."""
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8", errors="replace") as stream:
        stream.writelines(_filled(template, values))


def chart_data(chart: Chart) -> dict[str, Any]:
    """Return a chart as `gantt.js` takes it: the bars as columns, which compress well."""
    lane, start, end, kind, label, group = zip(*chart.bars, strict=True) if chart.bars else ((),) * 6
    return {
        "lanes": chart.lanes,
        "lane": list(map(int, lane)),
        "start": list(map(int, start)),
        "length": [int(b - a) for a, b in zip(start, end, strict=True)],
        "kind": [_KINDS[each] for each in kind],
        "label": label,
        "group": list(map(int, group)),
        "loads": [
            (load.name, load.capacity, [list(map(int, s)) for s in load.steps]) for load in chart.loads
        ],
    }
