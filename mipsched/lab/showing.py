"""How the lab's findings are shown: numbers, tables of text, and HTML for a notebook's cell or a page."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ..core.schedule import Row
from ..files.pages import rendered

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ROWS_IN_A_CELL = 20
_CELL_CHARACTERS = 60


class TextTable(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[str]]
    texts: int = 1
    """So many first columns are text, and the others numbers."""


def amount(value: float | None) -> str:
    """Return a cost with as many decimals as a reader wants."""
    if value is None:
        return "-"
    digits = 0 if abs(value) >= 1e5 else 2 if abs(value) >= 1 else 4
    text = f"{round(value, digits) + 0:,.{digits}f}"
    return text.rstrip("0").rstrip(".") if digits else text


def rows_as_table(title: str, rows: list[Row]) -> TextTable:
    """Return dictionaries as a table, with long values cut short."""
    header = list(dict.fromkeys(name for row in rows for name in row))
    texts = ([str(row.get(name, "")) for name in header] for row in rows)
    cut = [[t if len(t) <= _CELL_CHARACTERS else t[:_CELL_CHARACTERS] + "..." for t in row] for row in texts]
    return TextTable(title, header, cut)


def as_html(
    title: str,
    sentences: Iterable[str] = (),
    tables: Iterable[TextTable] = (),
    figures: "Iterable[Figure]" = (),
    most_rows: int = _ROWS_IN_A_CELL,
) -> str:
    """Return a piece of HTML that needs no script, style or network. Users' text stays text."""
    from ..drawing.embedding import embedded

    return rendered(
        Path(__file__).with_name("showing.html"),
        title=title,
        sentences=list(sentences),
        tables=[table for table in tables if table.rows],
        images=[(figure.get_label(), embedded(figure)) for figure in figures],
        most_rows=most_rows,
    )
