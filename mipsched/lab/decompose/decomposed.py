"""What `decompose` returns: the findings, in words, as JSON and as a page."""

from pathlib import Path
from typing import Any

from ...core.atomic import PathLike, require_writable
from ...files.pages import write_page
from ..showing import as_html
from .facts import Findings
from .sentences import sentences, tables

DECOMPOSITION_FORMAT = "mipsched-decomposition/1"


class Decomposed(Findings):
    """`status`, `objective` and `bound` are None unless it was asked to `solve`."""

    @property
    def status(self) -> str | None:
        return answer.status if (answer := self.together or self.solved) else None

    @property
    def objective(self) -> float | None:
        return answer.objective if (answer := self.together or self.solved) else None

    @property
    def bound(self) -> float | None:
        return answer.bound if (answer := self.together or self.solved) else None

    @property
    def proved_by(self) -> str | None:
        """`decomposition`, or `undecomposed` where the proof needed HiGHS on the whole model."""
        if self.status not in ("optimal", "infeasible"):
            return None
        return "undecomposed" if self.together or not self.decompositions else "decomposition"

    @property
    def why(self) -> list[str]:
        """A few plain sentences on which is best, and whether any wins."""
        return list(sentences(self))

    def to_json(self) -> dict[str, Any]:
        """Return all but the traces and the matrices."""

        def plain(record: object) -> dict[str, Any]:
            return {name: value for name, value in vars(record).items() if name not in ("trace", "structure")}

        document = {
            "format": DECOMPOSITION_FORMAT,
            "model": self.name,
            "sense": "maximise" if self.maximises else "minimise",
        }
        solved = {} if not self.solved else {**plain(self.solved), "solve_time": self.solved.runtime}
        solved |= {
            name: getattr(self, name) for name in ("status", "objective", "bound", "proved_by") if solved
        }
        found = {"schedule": self.result.schedule} if self.result else {"solution": self.solution}
        return {
            **document,
            **{name: getattr(self, name) for name in ("size", "lp", "best", "best_is_optimal")},
            **solved,
            "runtime": self.runtime,
            "decompositions": list(map(plain, self.decompositions)),
            "undecomposed": self.undecomposed and plain(self.undecomposed),
            "why": self.why,
            "notes": self.notes,
            **(found if self.solved else {}),
        }

    def save(self, path: PathLike) -> None:
        """Write it as one HTML page, which needs no network."""
        require_writable(path, (".html",))
        page = Path(__file__).with_name("decomposed.html")
        write_page(path, page, title=f"Decompositions of {self.name}", size=self.size, body=self._html(""))

    def _repr_html_(self) -> str:
        return self._html(f"Decompositions of {self.name}")

    def _html(self, title: str) -> str:
        from .figures import all_figures

        return as_html(title, [*self.why, *self.notes], tables(self), all_figures(self))
