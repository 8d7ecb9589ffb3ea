"""Keeps the import paths of earlier releases working, for modules that have moved since."""

import importlib
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_ONE = "single_machine."
_PLACES = {
    "core.bound_figure": ["drawing.bounds"],
    "core.compiled": ["numerics.compiled", "numerics.random_numbers"],
    "core.cpsat": ["cpsat"],
    "core.drawing": ["drawing.figures"],
    "core.quasi_newton": ["numerics.dual_ascent"],
    "auditing": ["lab.audit.auditor"],
    "explaining": ["lab.explain"],
    "explaining.explanation": ["lab.explain.explanation", "lab.explain.facts"],
    "explaining.page": ["lab.explain.explanation"],
    "study": ["lab.study"],
    "study.reporting": ["lab.study.reporting"],
    "mip.methods": ["mip_methods"],
    "mip.runner": ["mip_methods"],
    **{f"mip.{name}": [f"lab.audit.{name}"] for name in ("conflicts", "examination", "findings")},
    **{
        f"mip.{name}": [f"decomposition.{name}"]
        for name in ("branch_and_price", "columns", "duals", "master")
    },
    "mip.pricing": ["decomposition.hooks"],
    "board": ["planner.board"],
    "files.tables": ["planner.reading"],
    "files.tables.book": ["planner.model.book"],
    "files.tables.changeovers": ["planner.reading.changeovers.tables"],
    "files.tables.columns": ["planner.reading.tables.columns"],
    "files.tables.dates": ["planner.reading.cells.dates"],
    "files.tables.disguised_dates": ["planner.reading.tables.disguised_dates"],
    "files.tables.durations": ["planner.reading.orders.durations"],
    "files.tables.edited_plans": ["planner.reading.edited_plans"],
    "files.tables.editing": ["planner.board.tables"],
    "files.tables.grids": ["files.grids"],
    "files.tables.layout": ["planner.reading.tables.layout"],
    "files.tables.leftovers": ["planner.reading.unused"],
    "files.tables.matching": ["planner.reading.changeovers.matching", "planner.model.changeovers"],
    "files.tables.meanings": ["planner.reading.tables.meanings"],
    "files.tables.order_fields": ["planner.reading.orders.fields"],
    "files.tables.order_table": ["planner.reading.orders.table"],
    "files.tables.orders": ["planner.reading.plant_reader"],
    "files.tables.plan_rows": ["planner.reading.plan_rows", "files.results"],
    "files.tables.plan_sheets": ["planner.writing.plan_sheets"],
    "files.tables.plans": ["planner.writing.plan_files"],
    "files.tables.plant_tables": ["planner.reading.plant.lines"],
    "files.tables.progress": ["planner.model.progress"],
    "files.tables.reading": ["planner.reading.table_format"],
    "files.tables.replanning": ["planner.reading.replanning"],
    "files.tables.settings": ["planner.reading.settings"],
    "files.tables.setups": ["planner.model.setups"],
    "files.tables.sheets": ["planner.reading.sheets"],
    "files.tables.spreadsheets": ["planner.reading.spreadsheets"],
    "files.tables.status": ["planner.reading.orders.status"],
    "files.tables.templates": ["planner.writing.templates"],
    "files.tables.times": ["planner.reading.tables.times"],
    "files.tables.titles": ["planner.reading.cells.titles"],
    "files.tables.values": ["files.written_numbers"],
    "files.tables.vocabulary": ["planner.reading.vocabulary"],
    "files.tables.weekdays": ["planner.reading.cells.weekdays"],
    "files.tables.workbooks": ["planner.writing.workbooks"],
    "planning": ["planner.planning"],
    "planning.book": ["planner.model.book"],
    "planning.carry_over": ["planner.planning.carry_over"],
    "planning.clock": ["planner.model.clock"],
    "planning.edits": ["planner.planning.retiming"],
    "planning.floor": ["planner.planning.floor"],
    "planning.gantt": ["planner.writing.gantt"],
    "planning.moves": ["planner.planning.moves"],
    "planning.report": ["planner.planning.report"],
    "planning.shifts": ["planner.model.calendars"],
    "planning.solving": ["planner.planning.steward"],
    "planning.ties": ["planner.planning.ties"],
    "planning.wording": ["planner.model.wording"],
    "planning.works": ["planner.model.ticks"],
    "lines.bounds.batch_ascent": ["lines.bounds.batches.ascent"],
    "lines.bounds.batch_line": ["lines.bounds.batches.line"],
    "lines.bounds.campaign": ["lines.bounds.batches.path"],
    "lines.bounds.cover": ["lines.bounds.batches.gains"],
    "lines.bounds.placements": ["lines.bounds.batches.placements"],
    "lines.bounds.job_ascent": ["lines.bounds.job_paths.ascent"],
    "lines.bounds.job_dual": ["lines.bounds.job_paths.dual"],
    "lines.bounds.job_line": ["lines.bounds.job_paths.line", "lines.grid"],
    "lines.bounds.ng_layout": ["lines.bounds.ng_paths.layout"],
    "lines.bounds.ng_proof": ["lines.bounds.ng_paths.proof"],
    "lines.bounds.branches": ["lines.bounds.closing.branches"],
    "lines.bounds.branching": ["lines.bounds.closing.branching"],
    "lines.bounds.pseudo_costs": ["lines.bounds.closing.pseudo_costs"],
    "lines.bounds.enumeration": ["lines.bounds.closing.enumeration"],
    "lines.bounds.routes": ["lines.bounds.closing.routes"],
    "lines.bounds.joint_finish": ["lines.bounds.closing.joint_finish"],
    "lines.bounds.joint_graph": ["lines.bounds.closing.joint_graph"],
    "lines.bounds.joint_search": ["lines.bounds.closing.joint_search"],
    "lines.bounds.least": ["lines.bounds.least_costs"],
    "lines.bounds.start": ["lines.bounds.first_multipliers"],
    "lines.plain": ["lines.as_single_machine"],
    "lines.bounds.setups": ["lines.detours"],
    _ONE + "bounds.lagrangian.grid": [_ONE + "bounds.grid"],
    _ONE + "lagrangian.grid": [_ONE + "bounds.grid"],
    "looms.diary": ["looms.resource_profile"],
    "looms.search.market": ["looms.search.decomposition"],
    "looms.search.steering": ["looms.search.multipliers"],
    _ONE + "arc_prices": [_ONE + "bounds.arc_costs"],
    _ONE + "batching": [_ONE + "bounds.batches"],
    _ONE + "batching.ladder": [_ONE + "bounds.batches.refinement"],
    _ONE + "capacity": [_ONE + "bounds.capacity"],
    _ONE + "dispatch": [_ONE + "search.dispatch"],
    _ONE + "guided_bounds": [_ONE + "bounds.methods"],
    _ONE + "lagrangian": [_ONE + "bounds.lagrangian"],
    _ONE + "lagrangian.closing": ["paths.sublimation"],
    _ONE + "lagrangian.prices": [_ONE + "bounds.lagrangian.start", "paths.multipliers"],
    _ONE + "local_search": [_ONE + "search"],
    _ONE + "local_search.outlook": [_ONE + "search.move_filter"],
    _ONE + "tour_bounds": [_ONE + "bounds.tours"],
    **{f"{_ONE}{name}": [f"{_ONE}papers.{name}"] for name in ("boctor", "cp", "lns", "mdd", "tree_search")},
    **{
        f"{_ONE}lagrangian.{name}": [f"paths.{name}"]
        for name in ("ascent", "beam", "dense", "graph", "smoothing", "splitting")
    },
}
"""By a module's or a package's old path, the modules that hold its names now."""

_RENAMED = {
    "BatchAscent": "PlantBatchAscent",
    "Layout": "PlantLayout",
    "Network": "Cells",
    "NgProof": "PlantNgProof",
    "Rules": "LineTables",
    "Start": "PlanGuide",
    "start_from": "guide_from_plan",
    "Diary": "ResourceProfile",
    "Market": "Decomposition",
    "Plan": "StudyPlan",
    "PricedArcs": "ArcCosts",
    "Tariff": "CapacityMultipliers",
    "best_tariff": "best_capacity_multipliers",
    "priced_arcs": "arc_costs",
    "tariff_along": "multipliers_along",
}


def _places(name: str) -> list[str]:
    package, _, path = name.partition(".")
    if package != __package__:
        return []
    parent, _, last = path.rpartition(".")
    places = _PLACES.get(path) or [f"{place}.{last}" for place in _PLACES.get(parent, ())[:1]]
    return [f"{package}.{place}" for place in places]


class _Finder:
    """Makes a stand-in that forwards every name, so that no module is ever run twice."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        places = _places(name)
        if not places:
            return None
        try:
            homes = [importlib.import_module(place) for place in places]
        except ModuleNotFoundError as missing:
            if missing.name in places:
                return None
            raise
        return ModuleSpec(name, self, loader_state=homes, is_package=True)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        assert module.__spec__ is not None
        homes = module.__spec__.loader_state

        def forwarded(name: str) -> Any:
            for home in homes:
                for candidate in (name, _RENAMED.get(name, name)):
                    if hasattr(home, candidate):
                        return getattr(home, candidate)
            if name == "__all__":
                return [each for home in homes for each in vars(home) if not each.startswith("_")]
            raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")

        vars(module).update(__getattr__=forwarded, __doc__=homes[0].__doc__)


def install() -> None:
    """Answer imports of the old paths first: an upgrade can leave their folders behind, holding caches."""
    sys.meta_path.insert(0, _Finder())
