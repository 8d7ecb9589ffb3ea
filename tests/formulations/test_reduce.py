from itertools import pairwise, permutations
from types import SimpleNamespace

import pytest
from hypothesis import given, settings

import mipsched
from experiments.benchmarks.badly_scaled import badly_scaled, order_cost
from mipsched import Refusal
from mipsched.core.budget import Budget
from mipsched.core.run import Run
from mipsched.mip import plugins
from mipsched.single_machine import START, best_timing, domains, reduction
from mipsched_formulations import simplified
from tests.lab.audit.mutants import mutant
from tests.single_machine.reference import assert_proves_optimum, awkward_instances

REDUCE = {"options": {"reduce": True}, "time_limit": 600}


def assert_keeps_all_as_good(instance, sublimate):
    run = Run.alone(instance, Budget())
    left = domains(reduction.reduce(run, sublimate))
    assert run.bound is None or run.objective == 0
    for order in permutations(range(instance.size)):
        if order_cost(instance, order) <= run.objective:
            assert left.last[order[-1]]
            for arc, end in zip(pairwise((START, *order)), best_timing(instance, order), strict=True):
                assert left.arcs[arc] and left.earliest_end[arc[1]] <= end <= left.latest_end[arc[1]]
                assert left.states is None or end in left.states[arc]


@pytest.mark.kernels
@settings(max_examples=25)
@given(awkward_instances(5))
def test_every_schedule_as_good_survives(instance):
    assert_keeps_all_as_good(instance, True)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_that_holds_with_a_poor_incumbent_and_any_numbers(seed, monkeypatch):
    idle = SimpleNamespace(polish=None, first_steps=list)
    monkeypatch.setattr(reduction, "annealers", lambda *_, **__: [idle])
    monkeypatch.setattr(reduction, "PARAMS", reduction.ReductionParams(enough_arcs_a_job=0))
    assert_keeps_all_as_good(badly_scaled(seed, jobs=6), seed % 2)


@pytest.mark.slow
@pytest.mark.parametrize("name", [*plugins.installed_names("single-machine"), mutant("expressions")])
@settings(max_examples=6)
@given(instance=awkward_instances(6))
def test_every_formulation_proves_the_optimum_of_what_is_left(name, instance):
    assert_proves_optimum(instance, name, **REDUCE)


def test_the_result_says_what_was_removed_and_the_big_m_shrinks():
    instance = mipsched.generate("loose", 8, seed=1)
    record = mipsched.solve(instance, "simplified", **REDUCE).stats["reduction"]
    assert (
        record["arcs"] == 64 and 8 <= record["arcs_left"] < 32 and record["times_left"] < record["times"] / 4
    )
    small = mipsched.build(instance, "simplified", options={"reduce": True})
    assert len(small.no_overlap) == sum(not x.fixed for x in small.follows.values()) < 32


def test_the_proof_is_the_formulations_own():
    def build(instance):
        model = simplified.build(instance)
        model.cost.set_value(model.cost.expr / 2)
        return model

    result = mipsched.solve(mipsched.generate("loose", 8, seed=1), build, **REDUCE)
    assert result.stats["reduction"]["lagrangian_bound"] > 0.9 * result.objective
    assert result.status == "feasible" and result.bound <= result.objective / 2 + 1


def test_a_problem_without_it_says_so():
    with pytest.raises(Refusal, match="not available for shop"):
        mipsched.solve(mipsched.generate("shop", 2), "manne", **REDUCE)
