"""The search that fills the time before the kernels are compiled."""

from itertools import count

import pytest

import mipsched
from mipsched.core import clock
from mipsched.core.budget import Budget
from mipsched.core.run import Run
from mipsched.lines import dispatch, first_use
from mipsched.planner.writing.templates import plant_template, template
from mipsched.planner.writing.workbooks import write_workbook
from mipsched.single_machine.search import reinsertion
from mipsched.single_machine.search.dispatch import offer_first_schedules
from tests.single_machine.reference import optimum


@pytest.fixture(autouse=True)
def counted_time(monkeypatch):
    """Each look at the clock takes a millisecond, so that the machine's speed does not matter."""
    ticks = count()
    monkeypatch.setattr(clock, "now", lambda: next(ticks) / 1000)


@pytest.mark.parametrize("seed", range(3))
def test_it_reaches_the_optimum_of_a_few_overdue_jobs(seed):
    offer_first_schedules(run := Run.alone(mipsched.generate("thesis", 5, seed=seed), Budget()))
    reinsertion.improve_without_compiling(run)
    assert run.objective == optimum(run.instance)


@pytest.mark.parametrize("lines", [None, 3])
def test_it_mends_the_first_plan_of_a_workbook(lines, tmp_path):
    write_workbook(tmp_path / "week.xlsx", plant_template(100, 1, lines) if lines else template(40, 1))
    run = Run.alone(mipsched.read(tmp_path / "week.xlsx"), Budget())
    start = dispatch.offer_first_plan(run) if lines else offer_first_schedules(run)
    first = run.objective
    first_use.improve_without_compiling(run, start) if lines else reinsertion.improve_without_compiling(run)
    assert run.objective < 0.7 * first
