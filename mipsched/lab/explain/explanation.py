"""An explanation as its user gets it: the facts, in words, as JSON and as a page."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from ...core.atomic import PathLike, require_writable
from ...core.problem import FractionalSchedule
from ...files.pages import write_page
from ..showing import as_html
from .facts import Facts
from .sentences import sentences
from .tables import tables

EXPLANATION_FORMAT = "mipsched-explanation/1"


class Explanation(Facts):
    """`values` and `duals` have a row for each variable and each constraint of the plain LP.

    A dual is the rise of the bound with the row's side, as Pyomo stores the row: the column `sense` says how.
    """

    @property
    def why(self) -> list[str]:
        """A few plain sentences on the bound."""
        return list(sentences(self))

    def to_json(self) -> dict[str, Any]:
        """Return all but the two frames."""
        picture = self.picture or FractionalSchedule([], {}, {})
        names = [*picture.names, None]
        plain = ("instance", "method", "lp", "best", "best_is_optimal", "root", "root_finished", "fractional")
        lists = ("size", "rounds", "ranges", "terms", "subtours", "overlaps", "most_at_once", "why", "notes")
        return {
            "format": EXPLANATION_FORMAT,
            **{name: getattr(self, name) for name in plain},
            "unavoidable": self.unavoidable,
            "closed": self.closed_by(self.lp),
            "disagreement": self.disagreement,
            "suggestions": [asdict(each) for each in self.suggestions],
            "constraints": [asdict(family) for family in self.constraints],
            "arcs": [{"from": names[i], "to": names[j], "value": x} for (i, j), x in picture.arcs.items()],
            "jobs": [{"job": names[j], "start": a, "end": b} for j, (a, b) in picture.spans.items()],
            **{name: getattr(self, name) for name in lists},
        }

    def save(self, path: PathLike) -> None:
        """Write it as one HTML page, which needs no network."""
        from ...drawing.embedding import embedded
        from .figures import all_figures

        require_writable(path, (".html",))
        write_page(
            path,
            Path(__file__).with_name("explanation.html"),
            title=f"The bound of {self.method} on {self.instance or 'this instance'}",
            told=self,
            tables=tables(self),
            images={name: embedded(figure) for name, figure in all_figures(self)},
        )

    def _repr_html_(self) -> str:
        from .figures import all_figures

        shown = [table for name, table in tables(self).items() if name not in ("jobs", "ranges")]
        figures = (figure for _, figure in all_figures(self))
        return as_html(f"The bound of {self.method}", [*self.notes, *self.why], shown, figures)
