"""Conflicts, plain lines, pins, and the commands."""

import json
from dataclasses import replace

import pytest

import mipsched
from mipsched.lines import Calendar, Line, Order, Plant
from mipsched.lines.as_single_machine import as_single_machine
from mipsched.lines.check import check
from mipsched.lines.relaxed import with_only
from mipsched.lines.search.repair import repaired

from . import reference
from .cases import assert_solved, case, plant_of, seeds


def with_jobs(plant, jobs):
    return Plant(plant.lines, jobs, plant.families, plant.setup_time[0][:-1], plant.setup_cost[0][:-1])


def test_a_conflict_names_only_the_jobs_and_rules_that_collide():
    plant = mipsched.generate("plant", 120, seed=1)
    rush = [
        Order("R1", durations={"L2": 300}, family="F2", release=1440, deadline=1950, due=1900),
        Order("R2", durations={"L2": 300}, family="F2", start=1500, pausable=False, due=1900),
    ]
    result = mipsched.solve(with_jobs(plant, [*plant.jobs, *rush]), time_limit=600)
    assert (result.status, result.schedule, result.bound) == ("infeasible", [], None)
    rules = [(row["job"], row["rule"], row["time"]) for row in result.conflict]
    assert rules == [("R1", "release", 1440), ("R1", "deadline", 1950), ("R2", "fixed start", 1500)]
    assert (
        "R1 (released at 1440, deadline at 1950) and R2 (start fixed at 1500) cannot all run on L2"
        in result.notes[0]
    )
    assert len(result.nearest) == 122
    assert [(row["job"], row["breaks"], row["misses"]) for row in result.nearest if row["breaks"]] == [
        ("R1", "deadline", 165)
    ]


def test_an_overload_is_proved():
    jobs = [Order(j, 50 + j, deadline=600 if j < 24 else None, due=600) for j in range(60)]
    result = mipsched.solve(Plant([Line("L1"), Line("L2")], jobs), time_limit=600)
    needed = [50 + row["job"] for row in result.conflict]
    assert result.status == "infeasible" and sum(needed) > 1200 and len(needed) < 24


def test_forbidden_changeovers_are_named():
    jobs = [Order(j, 5, family="abc"[j % 3]) for j in range(9)]
    times = [[0, 1, 1], [None, 0, None], [None, None, 0]]
    result = mipsched.solve(Plant([Line("L1")], jobs, ["a", "b", "c"], times), time_limit=600)
    assert result.status == "infeasible" and sorted(row["job"] % 3 for row in result.conflict) == [1, 2]
    assert "forbidden: b to c and c to b" in result.notes[0]
    assert [row["breaks"] for row in result.nearest if row["breaks"]] == ["forbidden changeover"]


@pytest.mark.slow
def test_a_job_that_bridges_a_forbidden_changeover_is_not_overlooked():
    jobs = [
        Order("A", 5, family="a", deadline=5),
        Order("B", 5, family="b", deadline=15),
        Order("wash", 5, family="w"),
    ]
    plant = Plant([Line("L1")], jobs, ["a", "b", "w"], [[0, None, 0], [None, 0, 0], [0, 0, 0]])
    assert mipsched.solve(with_only(plant, dict(enumerate(jobs[:2]))), "cp").schedule[1]["start"] == 10
    assert mipsched.solve(plant).status == "optimal"


@pytest.mark.parametrize("seed", seeds(12, 50))
def test_leaving_jobs_out_is_a_relaxation(seed):
    plant, optimum = case(seed)
    part = mipsched.solve(with_only(plant, dict(list(enumerate(plant.jobs))[::2])), "cp", threads=1)
    assert optimum is None or part.objective <= optimum


def test_a_fixed_start_in_closed_time_is_infeasible():
    line = Line("L1", calendar=Calendar(10, [(0, 5)]))
    result = mipsched.solve(Plant([line], [Order("A", 2, start=7), Order("B", 2)]))
    assert (
        result.status == "infeasible"
        and "A (start fixed at 7) cannot run on L1, given the working" in result.notes[0]
    )


@pytest.mark.slow
@pytest.mark.parametrize("seed", seeds(1, 12))
def test_one_plain_line_goes_to_the_single_machine(seed):
    document = reference.awkward(seed, jobs=5, lines=1, hard=0, calendars=False)
    plant = plant_of(document)
    assert as_single_machine(plant) is not None
    assert_solved(mipsched.solve(plant, threads=1), reference.optimum(document))


def test_a_pinned_job_makes_room_and_little_else_moves():
    plant = mipsched.generate("plant", 150, seed=4)
    before = mipsched.solve(plant, "local-search", threads=1, options={"iterations": 40}).as_schedule()
    job = next(job for job in plant.jobs[::-1] if "L1" in job.durations and job.pausable and not job.release)
    pinned = replace(job, durations={"L1": job.durations["L1"]}, start=300, deadline=None)
    changed = with_jobs(
        plant, [pinned if each is job else each for each in plant.jobs] + [replace(job, id="new")]
    )
    after = repaired(changed, before, seconds=600)
    check(changed, after)
    lines = {row["job"]: row["machine"] for row in before.rows}
    assert sum(lines.get(row["job"]) != row["machine"] for row in after.rows) <= 6


@pytest.mark.slow
def test_the_commands(cli, tmp_path):
    cli("generate", "plant", "--jobs", 8, "--out", "plant.json")
    solved = json.loads(
        cli("solve", "plant.json", "--json", "--out", "result.json", "--plot", "plan.png").stdout
    )
    assert solved["status"] == "optimal" and (tmp_path / "plan.png").stat().st_size
    cli("check", "plant.json", "result.json")
    document = json.loads((tmp_path / "plant.json").read_text())
    document["jobs"][0]["deadline"] = 1
    (tmp_path / "late.json").write_text(json.dumps(document))
    refused = json.loads(cli("solve", "late.json", "--json", status=1).stdout)
    assert (refused["status"], refused["schedule"], len(refused["nearest"])) == ("infeasible", [], 8)
