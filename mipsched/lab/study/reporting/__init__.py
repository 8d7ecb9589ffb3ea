"""The report of a study: one HTML file, and LaTeX tables and PDF figures for a paper."""

from functools import partial
from pathlib import Path

from ....core.atomic import PathLike, write_text, write_there_or_beside
from ....drawing.embedding import embedded
from ....drawing.figures import save
from ....files.pages import write_page
from ...showing import TextTable, as_html
from ..crosscheck import cross_check
from ..results import Results, load, write_runs
from . import details, figures, latex, tables, verdict


def report(folder: PathLike) -> Path:
    """Write the report and `runs.csv` of a study, finished or not. Return the report's path."""
    results = load(folder)
    write_runs(results)
    return write_report(results)


def write_report(results: Results) -> Path:
    """Write the page, the LaTeX and the figures of loaded results."""
    folder = results.folder
    all_tables = {table.name: table for table in tables.all_tables(results.runs)}
    images = {}
    for table in all_tables.values():
        write_text(folder / "tables" / f"{table.name}.tex", latex.tabular(table, verdict.setting(results)))
    for name, figure in figures.all_figures(results):
        write_there_or_beside(folder / "figures" / f"{name}.pdf", partial(save, figure))
        images[name] = embedded(figure)
    # What an earlier plan in this folder wrote must not pass for this one's.
    for name in tables.NAMES - all_tables.keys():
        (folder / "tables" / f"{name}.tex").unlink(missing_ok=True)
    for name in figures.NAMES - images.keys():
        (folder / "figures" / f"{name}.pdf").unlink(missing_ok=True)
    write_text(folder / "report.tex", latex.document(results.title, all_tables.values(), images))
    # With one class and size, these would be tables of one column that say what the others do.
    one_group = len(results.runs[["instance_class", "size"]].drop_duplicates()) == 1
    write_page(
        folder / "report.html",
        Path(__file__).with_name("report.html"),
        title=results.title,
        faults=list(cross_check(results.runs).itertuples()),
        verdict=verdict.verdict(results),
        tables={name: t for name, t in all_tables.items() if not (one_group and name in tables.BY_GROUP)},
        images=images,
        scope=verdict.scope(results),
        several_classes=results.runs.instance_class.nunique() > 1,
        environments=results.environments,
        runs=details.run_list(results.runs),
        details=details.packed_details(results),
    )
    return folder / "report.html"


def for_notebook(results: Results) -> str:
    """Return the verdict and the main tables as HTML."""
    wanted = ("summary", "bounds", "decomposition", "failures", "instances")
    shown = [
        TextTable(" ".join([each.caption, *each.legend]), each.header, each.rows)
        for each in tables.all_tables(results.runs, wanted)
    ]
    faults = [
        f"Contradiction on {each.instance}: {each.message}."
        for each in cross_check(results.runs).itertuples()
    ]
    return as_html(results.title, [*faults, *verdict.verdict(results)], shown)
