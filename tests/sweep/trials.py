"""One trial holds one way of proving to the optimum of one instance.

Thresholds are lowered at random, so that a dozen jobs run the code of hundreds. The proof is told only of a
schedule that is a little too dear: beside the best one, a step that wrongly rules that out would not show.
"""

import pkgutil
import random
import warnings
from contextlib import ExitStack, suppress
from dataclasses import is_dataclass, replace
from functools import partial
from itertools import chain, islice
from unittest import mock

import mipsched
from mipsched.core.budget import Budget
from mipsched.core.errors import ContradictionWarning, InputError, Refusal, ScheduleFault
from mipsched.core.registry import problem_of
from mipsched.core.run import Run
from mipsched.files.json_files import instance_from_json
from mipsched.lines import sequences_of
from mipsched.lines import timed as timed_plant
from mipsched.lines.bounds import methods as plant_bounds
from mipsched.lines.bounds.coupled.proof import CoupledProof
from mipsched.lines.bounds.proof import Proof as PlantProof
from mipsched.single_machine import order_of, subsets, timed
from mipsched.single_machine.bounds.batches.refinement import Refinement
from mipsched.single_machine.bounds.lagrangian.proof import Proof
from mipsched.single_machine.bounds.ng_paths.proof import NgProof
from mipsched.single_machine.families import batch_families
from tests.lines import coupled_reference

from . import draws, oracle

_LINES, _ONE, _PATHS = "mipsched.lines.bounds.", "mipsched.single_machine.", "mipsched.paths."

LOWERED = {
    _LINES + "proof:Proof.params": {
        "plain_jobs": [0, 0, 0, 0, 16],
        "rooms": [(40, 40, 40), (40, 40, 40), (300, 3000, 30_000), (20_000, 20_000, 60_000)],
        "early_rounds": [1, 8],
        "first_stages": [1, 1, 2],
        "quick_job_work": [0, *[10**9] * 5],
        "promising": [0],
        "core_share": [0.5, 0.95],
        "core_excess": [0.01, 0.3],
        "mostly_setups": [0, 0.7],
    },
    _LINES + "batches.ascent:PlantBatchAscent.params": {
        "stages": [((1, 0.1), (0.25, 0.01)), ((8, 0.1), (3, 0.02))],
        "evaluations": [(3, 8), (3, 8), (10, 30)],
        "least_gain": [0.3],
    },
    _LINES + "batches.line:_MOST_TURNS": [(1, 1), (6, 40)],
    _LINES + "batches.line:MOST_GROUPS": [1, 200, 200, 200],
    _LINES + "job_paths.ascent:JobAscent.params": {
        "coarse_steps_a_job": [1, 11],
        "slacks": [(0.6, 0.3, 0.3, 0.1), (0.6, 0.3, 0.6, 0.4), (0.6, 0.1, 0.1, 0.02)],
        "evaluations": [3, 10],
        "repeat_gain": [0.5],
    },
    _LINES + "job_paths.line:_FEW_RIGID": [0, 0.3, 2],
    _LINES + "first_multipliers:_HORIZON_MARGIN": [0.5, 1, 1.15],
    _LINES + "first_multipliers:_HORIZON_JOBS": [1, 4],
    _LINES + "ng_paths.proof:PlantNgProof.params": {
        "states": [(1, 10**7), (10**6, 10**7)],
        "fillers_from": [0, 120],
    },
    _LINES + "closing.branching:Branching.params": {
        "most_root_arcs": [600, 10**5, 10**5],
        "most_stored_arcs": [100, 10**6],
        "smoothing": [(0.1,), (0.1, 0.01)],
        "evaluations": [2, 8],
    },
    _LINES + "closing.joint_finish:JointFinish.params": {"states": [3, 30, 5000], "most_regrets": [0, 10**7]},
    _LINES + "coupled.capacity:CapacityAscent.params": {
        "evaluations": [(3, 10), (10, 40)],
        "most_states": [60, 200, 10**6],
        "horizon_margin": [0.5, 1.1],
    },
    _LINES + "coupled.stage_proof:StageProof.params": {"share_rounds": [1, 2], "search_steps": [0]},
    _PATHS + "ng.ascent:NgAscent.params": {
        "least_labels": [30, 3000],
        "most_labels": [60_000],
        "least_arcs": [300, 20_000],
        "least_level": [0.4],
    },
    _PATHS + "ng.trust:TrustRegion.params": {"evaluations": [3, 8]},
    _PATHS + "ascent:SiftingAscent.params": {
        "evaluations": [3, 12],
        "arc_limits": [(20_000, 50_000)],
        "margin": [0.2, 5],
    },
    _PATHS + "sublimation:Sublimation.params": {"sifted_from": [0, 10**6], "evaluations": [2, 8]},
    _ONE + "bounds.capacity:_EVALUATIONS": [4, 4, 30],
    _ONE + "bounds.grid:_MAX_STEPS": [30, 60, *[200_000] * 4],
    _ONE + "bounds.grid:COARSEST": [2],
    _ONE + "bounds.lagrangian.proof:Proof.params": {
        "coarse_from_states": [0, 10**6],
        "coarse_steps_a_job": [2],
        "horizon_margin": [0.5, 1.1],
        "horizon_jobs": [1, 10],
        "arc_cost_rounds": [0, 2],
    },
    _ONE + "bounds.batches.refinement:Refinement.params": {
        "steps_a_batch": [2, 6],
        "batches_a_block": [1, 5],
    },
    _ONE + "bounds.batches.ascent:BatchAscent.params": {"prove_every": [5], "most_evaluations": [10]},
    _ONE + "bounds.ng_paths.proof:NgProof.params": {
        "most_states": [700, 10**6, 10**6],
        "coarsest": [2],
        "fillers_from": [0, 120],
        "spare_jobs": [0.5],
        "whole_horizon": [1, 5],
    },
}
"""The values to draw from, for a constant or for some fields of a set of parameters."""


def _lower_thresholds(stack, chance):
    for place, choices in LOWERED.items():
        module, _, path = place.partition(":")
        owner, _, name = path.rpartition(".")
        owner = pkgutil.resolve_name(f"{module}:{owner}")
        if is_dataclass(params := getattr(owner, name)):
            value = replace(params, **{field: chance.choice(values) for field, values in choices.items()})
        else:
            value = chance.choice(choices)
        stack.enter_context(mock.patch.object(owner, name, value))
    ng_proof = pkgutil.resolve_name(_LINES + "ng_paths.proof")
    layouts = tuple(ng_proof.Coarseness(loss, 10**6, step) for loss, step in ((0.5, 0.7), (0.1, 0.4)))
    stack.enter_context(
        mock.patch.object(
            ng_proof.PlantNgProof, "params", replace(ng_proof.PlantNgProof.params, layouts=layouts)
        )
    )


def _plant_bound(steps_of, run, _chance):
    return steps_of(proof) if (proof := PlantProof(run, timed=False)).fits_doubles else proof.steps()


def _machine_proof(run, chance):
    proof = Proof(run, None)
    return chain(
        islice(proof.bounding(), chance.choice([1, 3, 12])), proof.sublimation(chance.choice([2000, 40_000]))
    )


def _by_family(run, chance):
    if not (family := batch_families(run.instance)).size:
        yield from _machine_proof(run, chance)
        return
    batches = Refinement(run, family)
    yield from islice(batches.steps(), chance.choice([1, 1, 5]))
    if (proof := NgProof(run, family, None)).layout:
        yield from islice(proof.steps(batches.multipliers), chance.choice([1, 8]))
        if proof.layout.exact:
            yield from proof.sublimation(batches.multipliers[proof.layout.in_instance], 40_000)


def _by_subsets(run, _chance):
    with mock.patch.object(subsets, "challenge", lambda *_: None):
        subsets.solve_by_subsets(run)
    yield


def _method(name, run, _chance):
    """Through the public functions, as a user would. Solvers get a second or two."""
    kind, _, own = name.partition(" ")
    if kind == "bound":
        best = _as_result(run)
        (bound,) = mipsched.bounds(run.instance, own, best=best, time_limit=1, threads=1)
        assert "withdrawn" not in (bound.reason or ""), bound.reason
        assert bound.reason != "the instance has no schedule"
        run.prove(bound.value or 0)
    else:
        options = {"iterations": 500} if own == "auto" else {}
        result = mipsched.solve(
            run.instance, own, warm_start=_as_result(run), time_limit=1.5, threads=1, options=options
        )
        assert result.status != "infeasible" and not result.stats.get("contradiction"), result.notes
        run.prove(result.bound or 0)
        run.offer(result.as_schedule())
    yield


def _as_result(run):
    return run.ledger.result(method="", options={}, seed=0, threads=1)


def _methods(weight, *names):
    return {name: (weight, partial(_method, name)) for name in names}


WAYS = {
    "lines": {
        "the whole proof": (600, lambda run, _: PlantProof(run, timed=False).steps()),
        "batches": (80, partial(_plant_bound, plant_bounds._batches)),
        "job paths": (100, partial(_plant_bound, plant_bounds._jobs)),
        "paths with memory": (150, partial(_plant_bound, plant_bounds._ng_paths)),
        **_methods(20, "solve auto", "bound tsp"),
        **_methods(4, "bound lagrangian", "bound batches", "bound ng-paths", "bound root:cp", "solve cp"),
        **_methods(2, "bound lp:time-indexed", "bound lp:dantzig-wolfe", "solve benders", "bound lp:aaa"),
    },
    "coupled": {
        "the whole coupled proof": (200, lambda run, _: CoupledProof(run, timed=False).steps()),
        "stages": (400, lambda run, _: CoupledProof(run, timed=False).by_stages()),
        "capacity": (300, lambda run, _: CoupledProof(run, timed=False).by_capacity()),
        **_methods(10, "bound stages", "bound capacity", "bound root:cp", "solve cp"),
    },
    "single-machine": {
        "paths and sublimation": (450, _machine_proof),
        "batches and memory": (450, _by_family),
        "subsets": (50, _by_subsets),
        **_methods(10, "solve auto", "bound assignment", "bound mdd"),
        **_methods(3, "bound lagrangian", "bound tsp", "bound root:cp", "solve cp", "bound lp:time-indexed"),
    },
}
"""By problem: how often each is drawn, and its steps."""

_MOST_STEPS = 40


def _worse(instance, schedule, optimum, chance):
    """Return the cheapest of a few neighbours that are not optimal, or the schedule if there is none."""
    check, is_plant, found = partial(problem_of(instance).check, instance), instance.problem == "lines", []
    for attempt in range(12):
        sequences = sequences_of(instance, schedule) if is_plant else [order_of(instance, schedule)]
        source = chance.choice([jobs for jobs in sequences if jobs])
        job, target = source.pop(chance.randrange(len(source))), chance.choice(sequences)
        target.insert(chance.randint(0, len(target)), job)
        with suppress(ScheduleFault):
            found.append(timed_plant(instance, sequences) if is_plant else timed(instance, *sequences))
        if attempt > 3 and len(found) > 2:
            break
    costs = [(check(each).objective, k, each) for k, each in enumerate([schedule, *found])]
    return min((each for each in costs if each[0] > optimum), default=costs[0])[2]


def _drawn(seed):
    draw = draws.machine if seed % 4 == 3 else draws.coupled if seed % 8 == 6 else draws.plant
    for attempt in range(100):
        document = draw(f"{seed}.{attempt}")
        try:
            return document, instance_from_json(document)
        except InputError as refusal:
            assert "overflow" in str(refusal) or "fits no shift" in str(refusal), refusal
    raise AssertionError("no instance was accepted")


def trial(seed, public_ways=True):
    """Raise AssertionError for a false or withdrawn bound. Return the way's name, and whether it closed."""
    chance, (document, instance) = random.Random(seed), _drawn(seed)
    if getattr(instance, "is_coupled", False):
        return _coupled_trial(document, instance, chance, public_ways)
    optimum = oracle.optimum(document)
    found = mipsched.solve(instance, "local-search", threads=1, options={"iterations": 12 if optimum else 3})
    if not found.schedule:
        result = mipsched.solve(instance, threads=1, time_limit=60 if optimum is None else 0.5)
        assert (result.status == "infeasible") == (optimum is None) and (result.bound or 0) <= (optimum or 0)
        return "feasibility", result.status in ("infeasible", "optimal")
    assert optimum is not None and found.objective >= optimum, "the oracle and the checker disagree"
    start = _worse(instance, found.as_schedule(), optimum, chance)
    return _proving(instance, WAYS[instance.problem], start, optimum, chance, public_ways)


def _coupled_trial(document, plant, chance, public_ways):
    """The reference sees only plans that end by its horizon, so a later one may cost less."""
    optimum = coupled_reference.optimum(document)
    found = mipsched.solve(plant, "local-search", threads=1, options={"iterations": chance.choice([1, 12])})
    if not found.schedule or optimum is None:
        result = mipsched.solve(plant, threads=1, time_limit=60)
        assert optimum is None or (result.status == "optimal" and result.objective <= optimum)
        assert result.schedule or not found.schedule
        return "feasibility", result.status in ("infeasible", "optimal")
    if max(row["end"] for row in found.schedule) <= coupled_reference.HORIZON:
        assert found.objective >= optimum, "the oracle and the checker disagree"
    return _proving(plant, WAYS["coupled"], found.as_schedule(), optimum, chance, public_ways)


def _proving(instance, all_ways, start, optimum, chance, public_ways):
    ways = {
        name: way
        for name, way in all_ways.items()
        if public_ways or not name.startswith(("solve ", "bound "))
    }
    (name,) = chance.choices(list(ways), [weight for weight, _ in ways.values()])
    run = Run.alone(instance, Budget(), chance.randrange(1000))
    run.offer(start)
    with ExitStack() as stack, warnings.catch_warnings(), suppress(Refusal):
        warnings.simplefilter("error", ContradictionWarning)
        _lower_thresholds(stack, chance)
        for _ in (
            ()
            if run.over
            else islice(ways[name][1](run, chance), _MOST_STEPS * (10 if all_ways is WAYS["coupled"] else 1))
        ):
            if run.over:
                break
    assert optimum <= run.objective or all_ways is WAYS["coupled"], "the oracle and the checker disagree"
    assert (run.bound or 0) <= optimum, f"{name}: {run.bound} against {optimum}"
    return name, run.bound == optimum
