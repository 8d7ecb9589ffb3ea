"""Every expected figure here was worked out on paper."""

import math

import pytest
from pytest import approx

from mipsched import study
from mipsched.lab.study.reporting.latex import tabular
from mipsched.lab.study.reporting.tables import all_tables
from mipsched.lab.study.reporting.verdict import verdict
from tests.lab.study.helpers import run, stored


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    # The best values are 100, 40 (known) and 0.
    runs = [
        run(
            "p",
            "A",
            100,
            100,
            3,
            [(1, 200, None), (2, 100, 50), (3, 100, 100)],
            stats={"root_bound": 50, "root_time": 2, "nodes": 0},
        ),
        run("p", "B", 125, 90, 10, [(4, 125, 90)]),
        run("q", "A", 50, 10, 10, [(5, 50, 10)], stats={"root_bound": 10, "root_time": 4, "nodes": 300}),
        run("q", "B", None, runtime=0.5, outcome="crashed"),
        run("z", "A", 0, 0, 7),
        run("z", "B", 5, 0, 10, [(1, 5, 0)]),
    ]
    return stored(tmp_path_factory.mktemp("study"), runs, {"p": 10, "q": 10, "z": 20}, {"q": (40, False)})


def rows(frame, *columns):
    return [[None if v != v else v for v in row] for row in frame[list(columns)].to_numpy().tolist()]


def test_mean_relative_error_counts_what_it_cannot_average(results):
    assert rows(
        study.mean_relative_error(results.runs), "method", "size", "runs", "mre", "no_schedule", "missed_zero"
    ) == [
        ["A", 10, 2, 0.125, 0, 0],
        ["B", 10, 2, 0.25, 1, 0],
        ["A", 20, 1, 0, 0, 0],
        ["B", 20, 1, None, 0, 1],
    ]


def test_primal_gap_and_integral_cover_every_run(results):
    assert list(results.runs.primal_gap) == approx([0, 0.2, 0.2, 1, 0, 1])
    assert list(results.runs.primal_integral) == approx([1 + 0.5, 4 + 6 * 0.2, 5 + 5 * 0.2, 10, 7, 10])


def test_summary_charges_a_quick_crash_its_whole_limit(results):
    first, second = study.summary(results.runs).itertuples()
    assert (first.method, first.proven, first.at_best, second.failed) == ("A", 2, 2, 1)
    assert first.time_to_proof == approx((4 * 11 * 8) ** (1 / 3) - 1)
    assert first.nodes == approx(100)
    assert second.time_to_proof == approx(10)


def test_run_time_and_instances_solved(results):
    assert rows(study.run_time(results.runs), "runtime", "scheduled", "proven")[:2] == [
        [6.5, 2, 1],
        [5.25, 1, 0],
    ]


def test_error_over_time(results):
    table = study.error_over_time(results.runs, results.traces, [0.5, 1, 5, 10])
    assert rows(table[table.method == "A"], "mre", "no_schedule") == [
        [None, 3],
        [1, 2],
        [0.125, 1],
        [approx(0.25 / 3), 0],
    ]
    assert rows(table[table.method == "B"], "mre", "missed_zero")[-1] == [0.25, 1]


def test_root_error(results):
    assert rows(study.root_error(results.runs), "method", "mre", "no_bound", "root_time") == [
        ["A", (0.5 + 0.75) / 2, 0, 3],
        ["A", None, 1, None],
    ]


def test_performance_profile_keeps_instances_that_nobody_proves(tmp_path):
    times = {"p": (1, 2), "q": (8, 2), "r": (3, None), "s": (None, None)}
    runs = [run(i, m, 9, t and 9, t or 10) for i, ts in times.items() for m, t in zip("AB", ts, strict=True)]
    profile = study.performance_profile(stored(tmp_path, runs).runs)
    assert rows(profile, "method", "ratio", "share") == [
        ["A", 1, 0.5],
        ["A", 4, 0.75],
        ["B", 1, 0.25],
        ["B", 2, 0.5],
    ]


def test_paired_tests_take_the_instance_as_the_unit(tmp_path):
    runs = [
        run(f"i{k}", method, 9, 9, seconds, seed=seed)
        for k in range(1, 7)
        for seed, noise in ((0, -0.5), (1, 0.5))
        for method, seconds in (("A", 1), ("B", 1 + k + noise), ("C", 1))
    ]
    slower, level = study.paired_tests(stored(tmp_path, runs).runs, "runtime", against="A").itertuples()
    margin = 2.5706 * math.sqrt(3.5 / 6)  # Student's t with five degrees of freedom
    assert (slower.instances, slower.higher, slower.difference) == (6, 6, 3.5)
    assert (slower.low, slower.high) == approx((3.5 - margin, 3.5 + margin), abs=1e-3)
    assert (slower.p, slower.p_holm) == approx((2 / 2**6, 4 / 2**6))
    assert (level.difference, level.p_holm) == (0, 1)


def test_warm_start_effect(tmp_path):
    runs = [
        run("p", "cold", 200),
        run("p", "warm", 100, warm_start={"objective": 125, "accepted": True}),
        run("q", "cold", 80),
        run("q", "warm", 100, warm_start={"objective": 100, "accepted": False}),
    ]
    results = stored(tmp_path, runs, methods={"warm": {"identity": "cold", "warm_start": "boctor"}})
    (row,) = study.warm_start_effect(results.runs).itertuples()
    assert (row.cold, row.start_taken, row.improved, row.better, row.worse) == ("cold", 1, 1, 1, 1)
    assert (row.start_gap, row.primal_gap, row.cold_gap) == approx((0.2, 0.1, 0.25))


def test_consistent_results_pass_the_cross_check(results):
    assert study.cross_check(results.runs).empty


@pytest.mark.parametrize(
    ("suspect", "known", "message"),
    [
        (run("p", "B", 120, 101), None, "B claims a bound of 101, but A proved an optimum of 100"),
        (run("p", "B", 101, 101), None, "B claims an optimum of 101, but A proved an optimum of 100"),
        (run("p", "B", 120, stats={"root_bound": 110}), None, "B claims a bound of 110"),
        (run("p", "B", None, status="infeasible"), None, "B claims that no schedule exists"),
        (run("p", "B", 100, stats={"contradiction": True}), None, "the bound was withdrawn"),
        (run("p", "B", 120), (99, False), "A claims an optimum of 100, but the known value is 99"),
        (run("p", "B", 120), (105, True), "A reached 100, below the known optimum 105"),
    ],
)
def test_cross_check(tmp_path, suspect, known, message):
    results = stored(tmp_path, [run("p", "A", 100, 100), suspect], known=known and {"p": known})
    (found,) = study.cross_check(results.runs).message
    assert message in found


@pytest.fixture(scope="module")
def refuted(tmp_path_factory):
    def root(bound):
        return {"stats": {"root_bound": bound, "root_time": 1, "lp_bound": bound}}

    runs = [
        *(run(name, "right", 100, 90, 9, **root(80)) for name in "pq"),
        run("p", "wrong", 110, 110, 1, **root(110)),
        run("q", "wrong", 100, 100, 1, **root(100)),
        *(run(name, "lp:right", None, 80) for name in "pq"),
        *(run(name, "lp:wrong", None, bound) for name, bound in (("p", 120), ("q", 80))),
    ]
    bounds = {name: {"kind": "bound"} for name in ("lp:right", "lp:wrong")}
    return stored(tmp_path_factory.mktemp("refuted"), runs, methods=bounds)


def test_a_refuted_run_loses_its_proof_and_is_ranked_nowhere(refuted):
    runs = refuted.runs
    assert rows(runs[runs.invalid], "method", "status", "claimed", "gap") == [
        ["wrong", "feasible", "optimal", None],
        ["lp:wrong", "unknown", "unknown", None],
    ]
    assert not runs.best_proven.any()
    assert rows(study.summary(runs), "method", "invalid") == [["right", 0], ["wrong", 1]]
    assert set(study.performance_profile(runs).method) == {"right"}
    assert study.paired_tests(runs).empty and "wrong" not in set(study.lp_dominance(runs).method)
    assert verdict(refuted)[0] == "Invalid, and ranked nowhere: lp:wrong, wrong."
    assert not any("wrong" in sentence for sentence in verdict(refuted)[1:])
    assert "The strongest bound is lp:right" in " ".join(verdict(refuted))


def test_a_bound_above_the_best_has_a_negative_error(refuted):
    assert list(refuted.runs[refuted.runs.method == "lp:wrong"].root_error) == approx([-0.2, 0.2])


def test_every_table_marks_what_is_invalid(refuted):
    for table in all_tables(refuted.runs):
        for line in tabular(table).splitlines():
            assert "wrong" not in line or "(invalid)" in line, table.name
    cells = {row[0]: row[1] for row in all_tables(refuted.runs, ["root-error"])[0].rows}
    assert (cells["lp:wrong (invalid)"], cells["lp:right"]) == ("invalid", "20.00%")


def test_a_refuting_schedule_is_evidence_against_others_but_nobodys_result(tmp_path):
    withdrawn = {"contradiction": True, "counterexample": {"objective": 70}}
    runs = stored(tmp_path, [run("p", "A", 100, stats=withdrawn), run("p", "B", 100, 80)]).runs
    assert rows(runs, "objective", "best", "invalid") == [[100, 70, True]] * 2
    assert "a separate search found a schedule of 70" in study.cross_check(runs).message[1]


def test_classes_are_not_averaged_and_doubts_are_marked(tmp_path):
    runs = [
        run("loose-9-1", "A", 100, 18, stats={"root_bound": 10, "root_time": 9, "root_finished": False}),
        run("thesis-9-1", "A", 200, 200, stats={"root_bound": 199, "root_time": 1, "root_finished": True}),
    ]
    results = stored(tmp_path, runs)
    gaps = study.final_gap(results.runs, by_class=True)
    assert rows(gaps, "instance_class", "final_gap") == [["loose", approx(0.82)], ["thesis", 0]]
    (table,) = all_tables(results.runs, ["root-error"])
    assert (table.header[1:], table.rows) == (
        ["loose, 1 jobs†", "thesis, 1 jobs"],
        [["A", "90.00%*", "0.50%"]],
    )
    assert len(table.legend) == 2


def test_bound_over_time(results):
    table = study.bound_over_time(results.runs, results.traces, [1, 2, 5])
    assert list(table[(table.method == "A") & (table.instance_class == "p")].distance) == [1, 0.5, 0]


def test_lp_dominance(tmp_path):
    values = {"A": (5, 5), "B": (5, 5 + 1e-9), "C": (5, 4), "D": (6, 3)}
    runs = [
        run(name, method, 9, stats={"lp_bound": value, "lp_finished": True})
        for method, both in values.items()
        for name, value in zip("pq", both, strict=True)
    ]
    pairs = study.lp_dominance(stored(tmp_path, runs).runs).set_index(["method", "other"]).relation
    assert list(pairs["A"]) == ["equal", "dominates", "incomparable"] and pairs["C", "B"] == "dominated"
