"""Writes a plan for the floor, as CSV, a workbook or a page. Warnings come first in each."""

from codecs import BOM_UTF8
from collections.abc import Mapping, Sequence
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from ...core.atomic import PathLike, write_text
from ...core.problem import Instance
from ...core.registry import problem_of
from ...core.result import Result
from ...files.grids import Cell
from ...files.safe_csv import dump_csv
from ..model.book import DONE, book_of
from ..model.clock import date_text
from ..planning.floor import floor_of
from ..planning.report import headlines
from ..planning.titles import OVERVIEWS
from .floor_sheets import line_sheets, overviews, printed_columns
from .gantt import planners_chart, title_of
from .plan_sheets import OwnColumns, cell_text, figures_of, further_sheets, issued_at, plan_sheet, savings
from .workbooks import Sheet, write_workbook

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["cell_text", "plan_frame", "plan_sheet", "savings", "write_csv", "write_plan"]


def plan_frame(instance: Instance, result: Result) -> "pd.DataFrame":
    """Return the plan as a DataFrame: calendar times, changeovers, lateness, costs and your own columns."""
    import pandas as pd

    plan = plan_sheet(instance, result)
    return pd.DataFrame(plan.rows, columns=plan.header)


def write_plan(
    instance: Instance,
    result: Result,
    path: PathLike,
    own_columns: OwnColumns | None = None,
    own_sheets: Mapping[str, Sheet] | None = None,
) -> None:
    """Write by the name's ending, with what the planner has added to an earlier copy of the plan.

    A CSV plan has its warnings, and a result's further tables, in files beside it.
    """
    path, floor = Path(path), floor_of(instance)
    plan, tables = plan_sheet(instance, result, own_columns), further_sheets(instance, result)
    warnings = list(dict.fromkeys((*book_of(instance).warnings, *result.warnings)))
    if path.suffix.lower() == ".csv":
        write_csv(path, plan)
        for name, sheet in tables.items():
            write_csv(beside(path, name), sheet)
        if floor and DONE not in tables:
            _remove_if_ours(beside(path, DONE), "job,line")
        _write_warnings(beside(path, "warnings").with_suffix(".txt"), warnings)
        return
    answers = [list(pair) for pair in headlines(floor, result).items()] if floor else []
    figures, issued = figures_of(instance, result), f"Issued {date_text(issued_at(book_of(instance).clock))}"
    for_floor = overviews(floor, floor.slots(result.as_schedule())) if floor and result.schedule else {}
    if path.suffix.lower() == ".html":
        _write_page(
            path,
            instance,
            result,
            {"plan": plan, **tables, **{name: sheet for name, sheet in for_floor.items() if name != "Load"}},
            load=_by_day(for_floor.get("Load")),
            issued=issued,
            warnings=warnings,
            headlines=answers,
            figures=figures,
        )
        return
    one_page = partial(Sheet, printed=True, one_page_wide=True)
    sheets = {"Warnings": one_page(["warning"], [[each] for each in warnings])} if warnings else {}
    sheets |= {"Plan": plan, **tables, "Summary": one_page(["figure", "value"], answers + figures)}
    taken = {name.lower() for name in ("Warnings", DONE, *sheets, *OVERVIEWS)}
    for name, sheet in (line_sheets(floor, plan) if floor else {}).items():
        sheets[f"Line {name}" if name.lower() in taken else name] = sheet
    theirs = own_sheets or {}
    sheets |= {name: sheet for name, sheet in for_floor.items() if name not in theirs}
    write_workbook(
        path, sheets | {name: sheet for name, sheet in theirs.items() if name not in sheets}, issued
    )


def _by_day(load: Sheet | None) -> dict[str, dict[str, Sequence[Cell]]]:
    """Return the load's rows by day and line."""
    days: dict[str, dict[str, Sequence[Cell]]] = {}
    for day, _, line, *figures in load.rows if load else ():
        days.setdefault(date_text(day), {})[line] = figures
    return days


def beside(path: Path, table: str) -> Path:
    """Return the name of a CSV plan's further file."""
    return path.with_name(f"{path.stem}-{table}{path.suffix}")


def _write_warnings(path: Path, warnings: list[str]) -> None:
    if warnings:
        write_text(path, "".join(f"warning: {warning}\n" for warning in warnings))
    else:
        _remove_if_ours(path, "warning: ")


def _remove_if_ours(path: Path, beginning: str) -> None:
    """A file beside an earlier plan of the same name must not pass for this one's."""
    if path.is_file() and path.read_bytes().removeprefix(BOM_UTF8).startswith(beginning.encode()):
        path.unlink()


def write_csv(path: PathLike, sheet: Sheet) -> None:
    """Write a table so that a spreadsheet opens it as it is."""
    rows = ([cell_text(cell) if isinstance(cell, datetime) else cell for cell in row] for row in sheet.rows)
    text = dump_csv(sheet.header, rows)
    write_text(path, text if text.isascii() else f"\ufeff{text}")  # Excel needs the mark to see UTF-8


def _write_page(
    path: Path, instance: Instance, result: Result, sheets: dict[str, Sheet], **parts: object
) -> None:
    from ...files.pages import chart_data, write_page

    schedule = result.as_schedule()
    floor = planners_chart(instance, schedule)
    chart = (
        chart_data(problem_of(instance).chart(instance, schedule)) if schedule.rows and not floor else None
    )
    template, title = (
        Path(__file__).with_name("plan.html"),
        ": ".join(filter(None, (f"Plan {instance.name}", title_of(instance, result)))),
    )
    write_page(
        path,
        template,
        title=title,
        sheets=sheets,
        floor=floor,
        chart=chart,
        text=cell_text,
        printed=printed_columns,
        **parts,
    )
