"""Counts how often a sweep reached each bound, coarse grid, rule of dominance and way of closing the gap."""

import pkgutil
from contextlib import ExitStack, contextmanager
from unittest import mock

import numpy as np

_LINES, _ONE, _PATHS = "mipsched.lines.bounds.", "mipsched.single_machine.", "mipsched.paths."


def _called(*_):
    return True


PROBES = {
    "plant: batches": (_LINES + "batches.ascent:PlantBatchAscent._proven", _called),
    "plant: batches leave out short jobs": (
        _LINES + "batches.line:BatchLine.__init__",
        lambda _, line, plant, m, *rest: len(line.jobs) < np.count_nonzero(plant.length[m]),
    ),
    "plant: batches merge all families": (
        _LINES + "batches.line:grouped",
        lambda found, plant, m, kept, most: most == 1 and len(set(plant.family[kept])) > 1,
    ),
    "plant: job paths": (_LINES + "job_paths.ascent:JobAscent.rounds", _called),
    "plant: job paths on a unit above 1": (_LINES + "job_paths.line:time_unit", lambda unit, *_: unit > 1),
    "plant: job paths on a coarse grid": (_LINES + "job_paths.line:JobLine.coarser", _called),
    "plant: job paths end before the horizon": (
        _LINES + "job_paths.line:JobLine.__init__",
        lambda _, line, *rest: np.isfinite(line.escape).any(),
    ),
    "plant: interchange of neighbours": (
        _LINES + "job_paths.line:JobLine.__init__",
        lambda _, line, *rest: np.diff(line.grid.first_of).max() > 1,
    ),
    "plant: order of twins on paths": (_LINES + "job_paths.line:precedes", lambda found, *_: found.any()),
    "plant: order of twins in listing": (
        _LINES + "closing.enumeration:precedes",
        lambda found, *_: found.any(),
    ),
    "plant: paths with memory": (
        _PATHS + "ng.ascent:NgAscent._round",
        lambda _, ascent, *rest: ascent.labels and ascent.run.instance.problem == "lines",
    ),
    "plant: paths with memory on a coarse grid": (
        _LINES + "ng_paths.layout:_network",
        lambda _, *given: given[-2] > given[-1],
    ),
    "plant: paths with memory leave out fillers": (
        _LINES + "ng_paths.proof:PlantNgProof._fillers",
        lambda found, *_: found.any(),
    ),
    "plant: tour of families": (_LINES + "tours:changeover_bound", lambda bound, *_: bound > 0),
    "plant: plain listing": (
        _LINES + "closing.enumeration:Enumeration.best_below",
        lambda _, sets, *rest: not sets._multipliers.any(),
    ),
    "plant: listing under multipliers": (
        _LINES + "closing.enumeration:Enumeration.best_below",
        lambda _, sets, *rest: sets._multipliers.any(),
    ),
    "plant: branching": (_LINES + "closing.branching:Branching._solve", lambda _, tree, node: node.branches),
    "plant: search along all lines": (_LINES + "closing.joint_finish:best_plan_within", _called),
    "plant: the core alone": (_LINES + "proof:with_only", _called),
    "plant: costs past doubles": (
        _LINES + "proof:Proof.__init__",
        lambda _, proof, *rest: not proof.fits_doubles,
    ),
    "coupled: capacity": (
        _LINES + "coupled.capacity:CapacityAscent._proven",
        lambda _, own, *rest: own.unit == 1,
    ),
    "coupled: capacity on a coarse grid": (
        _LINES + "coupled.capacity:CapacityAscent._proven",
        lambda bound, own, *rest: bound > 0 and own.unit > 1,
    ),
    "coupled: tails": (_LINES + "coupled.tails:_tail", lambda tail, *_: tail.slope > 0),
    "coupled: stages": (
        _LINES + "coupled.stage_proof:Proof.__init__",
        lambda _, proof, run, *rest: run.instance.name == "stage",
    ),
    "coupled: cleanings": (_LINES + "coupled.stages:Stages.relaxed", lambda _, *given: given[-1] > 0),
    "paths with memory: order of jobs apart": (
        _PATHS + "ng.dominance:_precedes",
        lambda found, *_: found.any(),
    ),
    "paths with memory: interchange of neighbours": (
        _PATHS + "ng.relaxation:rules_of",
        lambda rules, *_: len(rules.flips),
    ),
    "machine: capacity": (_ONE + "bounds.lagrangian.proof:best_capacity_multipliers", _called),
    "machine: paths": (_PATHS + "ascent:SiftingAscent.rounds", _called),
    "machine: paths on a coarse grid": (_ONE + "bounds.lagrangian.proof:coarse_grid", _called),
    "machine: coarsened time": (_ONE + "bounds.grid:_grid", lambda grid, *_: not grid.exact),
    "machine: substeps": (_ONE + "bounds.grid:_grid", lambda grid, *_: grid.substeps > 1),
    "machine: no 2-cycles": (_PATHS + "sublimation:without_two_cycles", lambda graph, *_: graph is not None),
    "machine: sublimation": (_PATHS + "sublimation:with_each_once", lambda graph, *_: graph is not None),
    "machine: batches": (_ONE + "bounds.batches.dual:Dual.bound", _called),
    "machine: batches on a coarse grid": (
        _ONE + "bounds.batches.refinement:lay_out",
        lambda layout, *_: layout.unit > 1,
    ),
    "machine: paths with memory": (
        _PATHS + "ng.ascent:NgAscent._round",
        lambda _, ascent, *rest: ascent.labels and ascent.run.instance.problem != "lines",
    ),
    "machine: sublimation by family": (
        _ONE + "bounds.ng_paths.proof:_OnFamilies._all_within_target",
        _called,
    ),
    "machine: subsets": (_ONE + "subsets:_Recursion.extended", _called),
}
"""Where to look, and what a call's result and arguments must show."""


@contextmanager
def watching():
    """Yield the set of probes that have fired, which the caller may clear."""
    reached = set()

    def watched(name, function, shows):
        def call(*arguments, **named):
            result = function(*arguments, **named)
            if name not in reached and shows(result, *arguments):
                reached.add(name)
            return result

        return call

    with ExitStack() as stack:
        for name, (place, shows) in PROBES.items():
            module, _, path = place.partition(":")
            owner, _, attribute = path.rpartition(".")
            owner = pkgutil.resolve_name(f"{module}:{owner}")
            stack.enter_context(
                mock.patch.object(owner, attribute, watched(name, getattr(owner, attribute), shows))
            )
        yield reached
