"""No solver's word becomes a false proof, at any size of numbers or when the solver fails."""

import shutil
import signal
import subprocess
import sys
from dataclasses import replace

import numpy as np
import psutil
import pytest
from hypothesis import given, settings

import mipsched
from experiments.benchmarks.badly_scaled import badly_scaled, optimum
from mipsched.core.errors import ContradictionWarning
from mipsched.mip import highs, plugins, trust
from mipsched.mip.engine import Outcome
from mipsched.mip.matrix import CompiledModel, DualBound
from mipsched.mip.scaling import Scaling
from mipsched.shop import Job, Machine, Operation, Shop
from tests.lab.audit.mutants import mutant
from tests.lab.study.helpers import gone, until
from tests.single_machine.reference import assert_proves_optimum, awkward_instances

ORDINARY = {
    "six decimals": {"weights": "six decimals", "stretch": 1, "far": 0},
    "one billion": {"weights": "one billion", "stretch": 1, "far": 0},
    "a year in seconds": {"weights": "thousands", "stretch": 40_000, "far": 0},
}
TIME_INDEXED = ("time-indexed", "arc-time", "dantzig-wolfe")
SMALL = mipsched.generate("loose", 5, seed=3)
LATE = [mipsched.Job(k, 5, due=due) for k, due in enumerate((99, 5, 10))]


def solved(instance, method="simplified", warm_start=None, **options):
    solver = options.get("solver")
    if solver == "scip":
        pytest.importorskip("pyscipopt")
    elif solver in ("cbc", "glpk") and not shutil.which({"glpk": "glpsol"}.get(solver, solver)):
        pytest.skip(f"{solver} is not installed")
    return mipsched.solve(instance, method, time_limit=600, threads=1, warm_start=warm_start, options=options)


def assert_right(instance, result):
    best = optimum(instance)
    if result.stats.get("solver_trusted", True) and any("failed" in note for note in result.notes):
        assert (result.bound or 0) <= best
    else:
        assert (result.status, result.objective, result.bound) == ("optimal", best, best), result.notes


@pytest.mark.parametrize("kind", ORDINARY)
def test_highs_itself_proves_ordinary_data(kind):
    for seed in range(3):
        instance = badly_scaled(seed, jobs=4, **ORDINARY[kind])
        assert_right(instance, result := solved(instance, warm_start=list(range(4))))
        assert "solver_trusted" not in result.stats and not result.notes


@pytest.mark.parametrize("solver", trust.SAFE_RANGES)
def test_outside_its_range_a_solver_gives_only_the_schedule(solver):
    instance = badly_scaled(1, "thousands", 1, 10**10, jobs=4)
    assert_right(instance, result := solved(instance, "base", solver=solver))
    assert result.stats["solver_trusted"] is False and len(result.notes) == 1
    assert "failed" in result.notes[0] or "a big M of 1.0e+10" in result.notes[0]


@pytest.mark.slow
@pytest.mark.parametrize("solver", ["highs", "scip"])
@pytest.mark.parametrize("name", plugins.installed_names("single-machine"))
def test_every_formulation_agrees_with_enumeration_on_badly_scaled_instances(name, solver):
    if (name, solver) == ("dantzig-wolfe", "scip"):
        pytest.skip("its master runs on HiGHS")
    for seed in range(4):
        short = {"stretch": 0.1, "far": 0} if name in TIME_INDEXED[:2] else {}
        instance = badly_scaled(f"{name} {solver} {seed}", jobs=4, **short)
        assert_right(instance, solved(instance, name, solver=solver))


@pytest.mark.parametrize("name", ["simplified", "benders"])
@settings(max_examples=10)
@given(instance=awkward_instances(4))
def test_the_verified_tree_alone_finds_and_proves_the_optimum(name, instance):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(highs, "solve", lambda request: Outcome("infeasible", None, 0))
        assert_proves_optimum(instance, name)


def test_any_multipliers_prove_no_more_than_the_optimum_and_scaling_changes_nothing():
    instance = badly_scaled(5, "billions", 30, 0, jobs=4)
    matrix, chance = CompiledModel(mipsched.build(instance, "simplified")).matrix, np.random.default_rng(0)
    scaling, upper = Scaling.of(matrix), np.minimum(matrix.upper, optimum(instance))
    scaled = scaling.matrix(replace(matrix, upper=upper))
    assert abs(scaled.rows.coefficients.data).max() < 1e-3 * abs(matrix.rows.coefficients.data).max()
    for _ in range(50):
        duals = chance.normal(size=len(matrix.rows)) * 10.0 ** chance.integers(-9, 9, len(matrix.rows))
        bound = DualBound(matrix).at(duals, matrix.lower, upper)[0]
        assert -np.inf < bound <= optimum(instance)
        same = duals * scaling.unit / scaling.row_factors(matrix.rows)
        assert scaled.bound_from(same) / scaling.unit == pytest.approx(bound)


def test_a_root_outside_the_range_is_the_lp_with_the_reason():
    instance = badly_scaled(1, "thousands", 1, 10**10, jobs=4)
    lp, root = mipsched.bounds(instance, "simplified", best=0, time_limit=600)
    assert root.value == lp.value <= optimum(instance) and "that of the LP" in root.note


def test_a_solver_that_overlooks_the_optimum_is_caught_and_blamed(monkeypatch):
    def overlooking(request):
        request.on_solution(request.start)
        request.on_bound(request.matrix.value(request.start), 1)
        return Outcome("optimal", request.start, 1)

    monkeypatch.setattr(highs, "solve", overlooking)
    with pytest.warns(ContradictionWarning):
        result = solved(mipsched.SingleMachine(LATE), warm_start=[0, 1, 2])
    assert (result.status, result.objective, result.bound) == ("feasible", 10, None)
    assert (result.stats["fault"], result.stats["counterexample"]["objective"]) == ("numerics", 0)
    assert result.stats["root_bound"] is None and all(point.bound is None for point in result.trace)


def test_a_model_that_cuts_off_the_optimum_is_caught_and_blamed():
    with pytest.warns(ContradictionWarning):
        result = solved(mipsched.SingleMachine(LATE), mutant("first job first"))
    assert (result.status, result.objective, result.bound, result.stats["fault"]) == (
        "feasible",
        10,
        None,
        "model",
    )
    assert all(point.objective >= 10 for point in result.trace if point.objective is not None)


def shop(deadline):
    return Shop([Job(name, [Operation(1, {0: 5})], deadline=deadline) for name in "ab"], [Machine("m")])


@pytest.mark.slow
@pytest.mark.parametrize("method", ["manne", "cp"])
def test_an_infeasible_shop_has_no_bound(method):
    result = solved(shop(9), method)
    assert (result.status, result.bound) == ("infeasible", None)


@pytest.mark.parametrize("solver", ["cbc", "glpk"])
def test_a_programs_infeasible_is_verified(solver):
    result = solved(shop(9), "manne", solver=solver)
    assert result.status == "infeasible" and "verified" in result.notes[0]


@pytest.mark.parametrize("ending", ["undecided", "stopped", "failed"])
def test_no_other_ending_is_infeasible(ending, monkeypatch):
    monkeypatch.setattr(highs, "solve", lambda request: Outcome(ending, None, 0, "no luck"))
    assert solved(shop(20), "manne").status == "unknown"


def test_a_cutoff_makes_no_shop_infeasible():
    assert solved(shop(20), "manne", objective_bound=3).status != "infeasible"


def test_a_failure_inside_scip_keeps_the_incumbent_with_one_note(monkeypatch):
    pyscipopt = pytest.importorskip("pyscipopt")

    class Failing(pyscipopt.Model):
        def optimizeNogil(self):
            raise Exception("SCIP: error in LP solver!")

    monkeypatch.setattr(pyscipopt, "Model", Failing)
    result = solved(SMALL, warm_start=[job.id for job in SMALL.jobs], solver="scip")
    assert (result.status, result.objective) == ("feasible", result.warm_start["objective"])
    assert result.notes == ["scip failed: error in LP solver. What had been found by then is kept."]


@pytest.mark.parametrize(("solver", "name"), [("highs", "time_limit"), ("scip", "limits/time")])
def test_the_smaller_time_limit_holds(solver, name):
    result = solved(SMALL, solver=solver, **{f"solver.{name}": 1e-9})
    assert (result.status, result.bound) == ("unknown", None)
    assert solved(SMALL, solver=solver, **{f"solver.{name}": 1e6}).status == "optimal"


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("cbc") or sys.platform == "win32", reason="needs CBC and signals")
@pytest.mark.parametrize("number", [signal.SIGTERM, getattr(signal, "SIGKILL", None)])
def test_no_solver_process_or_file_outlives_us(number, tmp_path, monkeypatch):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setenv("TMPDIR", str(scratch))
    mipsched.write(mipsched.generate("loose", 30), tmp_path / "a.json")
    arguments = ["solve", "a.json", "--method", "simplified", "--set", "solver=cbc", "--time-limit", "600"]
    with subprocess.Popen([sys.executable, "-m", "mipsched", *arguments], cwd=tmp_path) as process:
        ours = psutil.Process(process.pid)
        until(lambda: any(".lp" in " ".join(child.cmdline()) for child in ours.children()))
        children = ours.children(recursive=True)
        process.send_signal(number)
    gone(children)
    assert not list(scratch.iterdir())


@pytest.mark.slow
def test_a_row_tolerance_times_a_huge_weight_prunes_no_optimum():
    """At its default tolerance, HiGHS is wrong on about one in twenty of these."""
    for seed in range(60):
        jobs = badly_scaled(seed, "small", 0.1, 0, jobs=5)
        urgent = mipsched.Job("urgent", 6, due=2, tardiness_weight=10**9)
        instance = mipsched.SingleMachine(
            [urgent, *jobs.jobs[1:]], jobs.setup_time[:-1], jobs.setup_cost[:-1]
        )
        assert_right(instance, solved(instance))
