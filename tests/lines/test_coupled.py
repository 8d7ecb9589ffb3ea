"""Plants with links, crews, tools and cleaning, against a model of them that shares no code."""

import json
import random
from dataclasses import replace
from functools import cache

import pytest

import mipsched
from mipsched.core.errors import InputError, ScheduleFault
from mipsched.core.schedule import Schedule
from mipsched.lines import Cleaning, Crew, Line, Link, Order, Plant, Tool, repaired, sequences_of, timed
from mipsched.lines.causes import Cause, waited_for
from mipsched.lines.check import check
from mipsched.lines.document import from_json, to_json

from . import coupled_reference as reference
from .cases import plant_of, seeds


@cache
def case(seed, features=None, **settings):
    """Return a document, its plant, and the best cost up to the reference's horizon."""
    for attempt in range(100):
        document = reference.coupled(seed + 10**6 * attempt, features, **settings)
        try:
            if (plant := plant_of(document)).is_coupled:
                return document, plant, reference.optimum(document)
        except InputError as refusal:
            assert "fits no shift" in str(refusal)
    raise AssertionError


@cache
def solved_case(seed):
    """As `case`, with a best plan that the reference can see."""
    for attempt in range(100):
        document, plant, optimum = case(seed + 1000 * attempt)
        if optimum is not None:
            schedule = mipsched.solve(plant, "cp", threads=1).as_schedule()
            if max(row["end"] for row in schedule.rows) < reference.HORIZON - 8:
                return document, plant, optimum, schedule
    raise AssertionError


def assert_solved(result, optimum):
    if result.schedule and max(row["end"] for row in result.schedule) > reference.HORIZON:
        assert result.status == "optimal" and (optimum is None or result.objective <= optimum)
    else:
        assert (result.status, result.objective) == ("infeasible" if optimum is None else "optimal", optimum)


@pytest.mark.parametrize("seed", seeds(2, 12))
def test_the_checker_agrees_with_the_reference_on_nudged_plans(seed):
    (document, plant, _, schedule), chance = solved_case(seed), random.Random(seed)
    for _ in range(6):
        rows = [dict(row) for row in schedule.rows]
        row, by = chance.choice(rows), chance.choice([-3, -1, -1, 1, 1, 2])
        for field in chance.choice([["start", "end", "setup_start"], ["start", "end"], ["setup_start"]]):
            row[field] += by
        row["cleaned"] ^= chance.random() < 0.15
        try:
            cost = check(plant, Schedule(rows)).objective
        except ScheduleFault:
            cost = None
        assert cost == reference.optimum(document, rows)


@pytest.mark.parametrize("seed", seeds(5, 25))
def test_cp_agrees_with_the_reference(seed):
    _, plant, optimum = case(seed)
    if optimum is not None:  # without a schedule it would compile the search, for the nearest plan
        assert_solved(mipsched.solve(plant, "cp", threads=1), optimum)
    assert to_json(from_json(json.loads(json.dumps(to_json(plant))))) == to_json(plant)


@pytest.mark.slow
@pytest.mark.kernels
@pytest.mark.parametrize("seed", range(20))
def test_auto_agrees_with_the_reference(seed):
    _, plant, optimum = case(seed)
    result = mipsched.solve(plant, threads=1 + seed % 2, time_limit=600)
    assert_solved(result, optimum)
    assert result.schedule or (result.conflict and len(result.nearest) == plant.size)


@pytest.mark.slow
@pytest.mark.kernels
def test_the_search_alone_mostly_reaches_the_optimum():
    cases = [solved_case(seed) for seed in range(20)]
    found = [
        mipsched.solve(plant, "local-search", threads=1, options={"iterations": 200})
        for _, plant, *_ in cases
    ]
    assert sum(each.objective == optimum for each, (_, _, optimum, _) in zip(found, cases, strict=True)) >= 17


@pytest.mark.slow
@pytest.mark.kernels
@pytest.mark.parametrize("seed", range(10))
def test_the_best_sequences_are_timed_at_the_optimum(seed):
    _, plant, optimum, schedule = solved_case(seed)
    assert check(plant, timed(plant, sequences_of(plant, schedule))).objective == optimum


@pytest.mark.parametrize("seed", seeds(1, 6))
@pytest.mark.parametrize("name", ["aaa", "mtz-am", "time-indexed"])
def test_formulations_keep_links_and_tools(name, seed):
    features = ("links", "greatest lags", *["tools"] * (name == "time-indexed" and seed % 2))
    _, plant, optimum = case(seed, features, jobs=3, calendars=name == "time-indexed" and seed % 2 == 0)
    assert_solved(mipsched.solve(plant, name, threads=1), optimum)


@pytest.mark.parametrize("name", ["aaa", "time-indexed", "benders", "dantzig-wolfe"])
def test_a_method_refuses_by_name_a_rule_that_it_cannot_keep(name):
    plant = Plant([Line("L1")], [Order("A", 2, crew={"fitters": 1}), Order("B", 2)], crews=[Crew("fitters")])
    with pytest.raises(mipsched.Refusal, match="crews"):
        mipsched.solve(plant, name)
    assert "crews" in mipsched.bounds(plant, "batches", best=0)[0].reason


@pytest.mark.parametrize(
    ("first", "message"),
    [
        ({"after": [Link("B")]}, "cycle.*A.*B|cycle.*B.*A"),
        ({"after": [Link("C")]}, "job A: after.*C"),
        ({"tools": ["die"]}, "job A: tools.*die"),
        ({"crew": {"setters": 1}}, "job A: crew.*setters"),
        ({"crew": {"fitters": 3}}, "job A: crew: it needs 3 of fitters, but at most 2"),
    ],
)
def test_bad_couplings_are_refused_by_name(first, message):
    with pytest.raises(InputError, match=message):
        Plant(
            [Line("L1")],
            [Order("A", 2, **first), Order("B", 2, after=[Link("A")])],
            crews=[Crew("fitters", 2)],
        )


def test_each_job_is_told_what_it_waited_for():
    jobs = [
        Order("mix", durations={"L1": 4}, tools=["vat"]),
        Order("soak", durations={"L2": 3}, tools=["vat"], crew={"hands": 1}),
        Order("pack", durations={"L3": 2}, crew={"hands": 1}),
        Order("ship", durations={"L1": 1}, after=[Link("pack", 5)]),
    ]
    plant = Plant([Line(f"L{m}") for m in (1, 2, 3)], jobs, crews=[Crew("hands")], tools=[Tool("vat")])
    times = zip(jobs, (0, 4, 7, 14), strict=True)
    rows = [
        {"job": j.id, "machine": m, "start": t, "end": t + p}
        for j, t in times
        for m, p in j.durations.items()
    ]
    causes = [Cause("tool", "vat", 0), Cause("crew", "hands", 1), Cause("link", None, 2)]
    assert waited_for(plant, Schedule(rows))[1:] == causes


@pytest.mark.slow
@pytest.mark.kernels
@pytest.mark.parametrize("kind", ["dairy", "moulder", "jobbing"])
def test_generated_plants_get_a_plan_that_survives_a_pin(kind):
    plant = mipsched.generate("plant", 30, seed=2, options={"kind": kind})
    assert to_json(plant) == to_json(mipsched.generate("plant", 30, seed=2, options={"kind": kind}))
    before = mipsched.solve(plant, "local-search", threads=1, options={"iterations": 40}).as_schedule()
    row = max(
        (row for row in before.rows if not plant.jobs[plant.position[row["job"]]].after),
        key=lambda r: r["start"],
    )
    job = plant.jobs[plant.position[row["job"]]]
    pinned = replace(job, durations={row["machine"]: job.durations[row["machine"]]}, start=300, release=0)
    changed = plant.changed([pinned if each is job else each for each in plant.jobs])
    after, lines = repaired(changed, before, seconds=600), {row["job"]: row["machine"] for row in before.rows}
    check(changed, after)
    assert sum(lines[row["job"]] != row["machine"] for row in after.rows) <= plant.size // 4


@pytest.mark.slow
def test_the_commands(cli, tmp_path):
    cli("generate", "plant", "--jobs", 3, "--set", "kind=dairy", "--out", "dairy.json")
    solved = json.loads(
        cli("solve", "dairy.json", "--json", "--out", "result.json", "--plot", "plan.png").stdout
    )
    assert solved["status"] == "optimal" and (tmp_path / "plan.png").stat().st_size
    cli("check", "dairy.json", "result.json")
    assert "capacity" in cli("bounds", "dairy.json", "--time-limit", 2).stdout


def test_a_plan_whose_only_fault_is_a_needless_cleaning_is_repaired():
    line = Line("Vat", cleaning=Cleaning(500, 45))
    jobs = [Order("A", durations={"Vat": 20}, start=0), Order("B", durations={"Lab": 20})]
    plant = Plant([line, Line("Lab")], jobs)
    rows = [
        {"job": "A", "machine": "Vat", "start": 0, "end": 20, "cleaned": True},
        {"job": "B", "machine": "Lab", "start": 0, "end": 20},
    ]
    assert check(plant, repaired(plant, Schedule(rows), 30)).objective >= 40
