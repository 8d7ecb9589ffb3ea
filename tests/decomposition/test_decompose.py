"""Any linear model, decomposed: bounds never pass the undecomposed optimum, and searches reach it."""

import itertools
import json
import math
from collections import Counter
from types import SimpleNamespace

import numpy as np
import pyomo.environ as pyo
import pytest
from scipy.optimize import linprog
from scipy.sparse import csr_array

import mipsched
from mipsched import InputError, Refusal
from mipsched.core.budget import Budget
from mipsched.decomposition import block_pricing, knapsack, subproblems
from mipsched.lines import Line, Order, Plant
from mipsched.mip.matrix import Matrix, Rows
from mipsched_formulations import dantzig_wolfe, simplified
from tests.decomposition.random_models import hold_to_the_optimum
from tests.single_machine.reference import optimum

WEIGHTS = (6, 6, 6, 5, 5, 4, 7)


def packing(bins=6, weights=WEIGHTS):
    m, items = pyo.ConcreteModel(), range(len(weights))
    m.put, m.used = pyo.Var(items, range(bins), domain=pyo.Binary), pyo.Var(range(bins), domain=pyo.Binary)
    m.once = pyo.Constraint(items, rule=lambda m, i: sum(m.put[i, :]) == 1)
    m.fits = pyo.Constraint(
        range(bins), rule=lambda m, b: sum(weights[i] * m.put[i, b] for i in items) <= 10 * m.used[b]
    )
    m.cost = pyo.Objective(expr=sum(m.used.values()))
    return m


def bound_of_all_patterns(weights=WEIGHTS):
    patterns = [p for p in itertools.product((0, 1), repeat=len(weights)) if np.dot(p, weights) <= 10]
    return linprog(np.ones(len(patterns)), A_eq=np.transpose(patterns), b_eq=np.ones(len(weights))).fun


def written(model, path):
    model.write(str(path), io_options={"symbolic_solver_labels": True})
    return path


@pytest.fixture
def unaided(monkeypatch):
    """HiGHS gets no turn at the whole model, so each proof is the decomposition's own."""
    monkeypatch.setattr("mipsched.lab.decompose.subjects._SECONDS_BEFORE_HIGHS", math.inf)


@pytest.mark.parametrize(
    ("kind", "seeds"),
    [
        ("dantzig-wolfe", range(12)),
        ("benders", range(16)),
        pytest.param("dantzig-wolfe", range(20, 125), marks=pytest.mark.slow),
        pytest.param("benders", range(20, 160), marks=pytest.mark.slow),
        pytest.param("lagrangian", range(20, 32), marks=pytest.mark.slow),
    ],
)
def test_random_models_reach_their_optimum_or_are_refused_by_name(kind, seeds, unaided):
    seen = Counter(mark for seed in seeds for mark in hold_to_the_optimum(seed, kind, time_limit=600))
    assert not {"feasible", "unknown"} & seen.keys() and seen["optimal"] and seen["identical blocks"]
    if len(seeds) > 100:
        assert seen["infeasible"] and seen["branched on identical blocks"] and seen["refused: unbounded"]


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["dantzig-wolfe", "benders"])
def test_the_trees_alone_reach_the_optimum(kind, unaided):
    """With no dive to lean on, and with Benders in our own tree from its first round."""
    options = {"search.dive.time_share": 0, "search.least_rounds": 0, "search.least_round_gain": 1e9}
    seen = Counter(hold_to_the_optimum(seed, kind, 600, options)[0] for seed in range(300, 330))
    assert not {"feasible", "unknown"} & seen.keys() and seen["optimal"]


@pytest.mark.slow
def test_benders_on_scip_reaches_the_optimum():
    pytest.importorskip("pyscipopt")
    seen = Counter(hold_to_the_optimum(seed, "benders", 600, {"solver": "scip"})[0] for seed in range(60))
    assert not {"feasible", "unknown"} & seen.keys() and seen["optimal"]


@pytest.mark.kernels
def test_the_recursion_agrees_with_enumeration():
    chance = np.random.default_rng(0)
    for _ in range(200):
        weight, cost = chance.choice([-5, -2, 1, 3, 4], 3), chance.normal(size=3)
        lower = chance.integers(-2, 2, 3).astype(float)
        upper, most = lower + chance.integers(0, 6, 3), float(chance.integers(-8, 15))
        least = most - chance.choice([0, 2, np.inf])
        points = itertools.product(*(range(int(a), int(b) + 1) for a, b in zip(lower, upper, strict=True)))
        best = min((cost @ x for x in points if least <= weight @ x <= most), default=None)
        ending, x = knapsack.cheapest_packing(weight, least, most, cost, lower, upper, 10**6)
        assert ending == (knapsack.INFEASIBLE if best is None else knapsack.SOLVED)
        assert best is None or (cost @ x == pytest.approx(best) and least <= weight @ x <= most)


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_the_structure_of_a_file_is_found_and_its_identical_blocks_are_solved_once(suffix, tmp_path):
    found = mipsched.decompose(
        written(packing(), tmp_path / f"packing{suffix}"), kind="dantzig-wolfe", solve=True
    )
    root = found.decompositions[0]
    assert (root.linking, root.blocks, root.distinct_blocks, root.finished) == (["once"], 6, 1, True)
    assert root.bound == pytest.approx(bound_of_all_patterns()) and found.lp == pytest.approx(3.9)
    assert (found.status, found.objective, found.bound) == ("optimal", 5, 5)
    assert sum(value for name, value in found.solution.items() if name.startswith("used")) == 5


def test_it_is_found_from_the_kinds_of_row_where_names_say_nothing(tmp_path):
    packing().write(str(tmp_path / "plain.lp"))
    (root,) = mipsched.decompose(tmp_path / "plain.lp", kind="dantzig-wolfe").decompositions
    assert root.linking == ["set partitioning"] and root.bound == pytest.approx(bound_of_all_patterns())


def test_blocks_that_differ_in_one_linking_coefficient_are_not_merged():
    model = packing()
    model.odd = pyo.Constraint(expr=sum(model.used.values()) + model.used[0] <= 9)
    (root,) = mipsched.decompose(model, kind="dantzig-wolfe", linking=[model.once, model.odd]).decompositions
    assert (root.blocks, root.distinct_blocks) == (6, 2)


def test_lagrangian_relaxation_comes_near_the_masters_bound():
    (root,) = mipsched.decompose(packing(), kind="lagrangian").decompositions
    assert 0.995 * bound_of_all_patterns() < root.bound <= bound_of_all_patterns() and root.columns == 0


def test_a_block_that_is_stopped_early_counts_with_its_bound(monkeypatch):
    """Its best point is the empty bin here, whose cost would give a bound far above the optimum."""
    exact = subproblems.BlockSolver.least

    def stopped(self, cost, lower, upper, budget):
        return subproblems.Least(exact(self, cost, lower, upper, budget).bound - 0.01, 0 * cost)

    monkeypatch.setattr(block_pricing.BlockSolver, "least", stopped)
    (root,) = mipsched.decompose(packing(), kind="dantzig-wolfe").decompositions
    assert not root.finished and root.bound <= bound_of_all_patterns()


def test_a_mip_that_has_no_time_gives_a_valid_bound():
    chance = np.random.default_rng(1)
    weights, cost = chance.integers(10, 99, (3, 9)), -chance.integers(10, 99, 9).astype(float)
    rows = Rows(csr_array(1.0 * weights), np.full(3, -np.inf), np.full(3, 200.0))
    block = Matrix(cost, 0, np.zeros(9), np.ones(9), np.ones(9, bool), rows)
    best = min(cost @ x for x in itertools.product((0, 1), repeat=9) if (weights @ x <= 200).all())
    hasty, exact = (
        subproblems.BlockSolver(block).least(cost, block.lower, block.upper, Budget(s)) for s in (0, math.inf)
    )
    assert -math.inf < hasty.bound < best - 1 and best - 1e-6 < exact.bound <= best == cost @ exact.point


DEC = "\\ a comment\nPRESOLVED\n0\nNBLOCKS\n2\nBLOCK 1\n{}\nBLOCK 2\n{}\nMASTERCONSS\nc_e_once(0)_\n"


def test_a_dec_file_names_the_blocks_and_its_faults_have_a_line(tmp_path):
    model, dec, fits = (
        written(packing(), tmp_path / "a.lp"),
        tmp_path / "a.dec",
        [f"c_u_fits({b})_" for b in range(6)],
    )
    dec.write_text(DEC.format("\n".join(fits[:3]), "\n".join(fits[3:])))
    (root,) = mipsched.decompose(model, dec=dec, kind="dantzig-wolfe").decompositions
    assert (root.blocks, root.distinct_blocks) == (2, 1) and root.bound == pytest.approx(
        bound_of_all_patterns()
    )
    for first, message in (("nothing", "line 7: the model has no row"), (fits[1], "line 9: .* named twice")):
        dec.write_text(DEC.format(first, fits[1]))
        with pytest.raises(InputError, match=message):
            mipsched.decompose(model, dec=dec)


def test_what_is_not_linear_or_not_there_is_refused_by_name(tmp_path):
    model = packing()
    with pytest.raises(InputError, match="Did you mean 'once'"):
        mipsched.decompose(model, linking="onse")
    with pytest.raises(InputError, match="Did you mean 'benders'"):
        mipsched.decompose(model, kind="bender")
    model.square = pyo.Constraint(expr=model.used[0] * model.used[1] <= 1)
    with pytest.raises(Refusal, match="square is not linear"):
        mipsched.decompose(model)
    for text, error, message in (
        ("min\nobj: x + [ x^2 ]/2\nst\nc: x >= 1\nend\n", Refusal, "quadratic"),
        ("min\nobj: x\nst\nc: x >= 1\nbounds\nx <= 4\nsemi\nx\nend\n", Refusal, "x is semi-continuous"),
        ("this is no model\n", InputError, "bad.lp: HiGHS cannot read"),
    ):
        (tmp_path / "bad.lp").write_text(text)
        with pytest.raises(error, match=message):
            mipsched.decompose(tmp_path / "bad.lp")


def test_a_model_with_no_structure_is_said_to_have_none():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(3), domain=pyo.Binary)
    model.fits = pyo.Constraint(expr=2 * sum(model.x.values()) <= 3)
    model.gain = pyo.Objective(expr=sum(model.x.values()), sense=pyo.maximize)
    found = mipsched.decompose(model, solve=True)
    assert (found.decompositions, found.objective) == ([], 1) and "No decomposition was found" in found.why[0]


@pytest.mark.parametrize(
    ("parts", "options", "named"),
    [
        ({}, {"decompose": "benders"}, {"kind": "benders", "master": ["follows"]}),
        ({"LINKING": ("no_overlap",)}, {"decompose": "dantzig-wolfe"}, {"linking": ["no_overlap"]}),
        (
            {"blocks": lambda m, _: {"arcs": m.follows.values()}},
            {},
            {"linking": ["released", "no_overlap", "early", "late"]},
        ),
        pytest.param(
            {}, {"decompose": "lagrangian", "linking": "no_overlap,early"}, {}, marks=pytest.mark.slow
        ),
    ],
)
def test_a_formulation_is_decomposed_by_its_options_or_its_own_parts(parts, options, named):
    instance = mipsched.generate("loose", 3, seed=2)
    formulation = SimpleNamespace(build=lambda each: simplified.build(each), **parts)
    result = mipsched.solve(
        instance, formulation, options=options, warm_start=[job.id for job in instance.jobs], time_limit=600
    )
    assert (result.status, result.objective) == ("optimal", optimum(instance))
    assert named.items() <= result.stats["decomposition"].items() and result.stats["iterations"] > 0
    assert result.stats["subproblem_time"] > 0 and json.dumps(result.to_json())


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [
        {"linking": "one_predecessor,released,in_time,first_setup,no_overlap,early,late"},
        {"master": "follows"},
    ],
)
def test_a_plant_is_decomposed_with_no_hook(options):
    jobs = [
        Order(k, durations={"A": 2 + k, "B": 6 - k}, due=3 + k % 2, tardiness_weight=1 + k) for k in range(4)
    ]
    plant = Plant([Line("A"), Line("B")], jobs)
    whole, decomposed = (mipsched.solve(plant, "aaa", options=each, time_limit=600) for each in ({}, options))
    assert (decomposed.status, decomposed.objective) == ("optimal", whole.objective) and whole.objective > 0


@pytest.mark.slow
def test_a_pricing_hook_may_run_highs_with_other_threads():
    import highspy

    def price(*arguments):
        own = highspy.Highs()
        own.setOptionValue("output_flag", False)
        own.setOptionValue("threads", 2)
        own.addVar(0, 1)
        assert own.run() == highspy.HighsStatus.kOk
        return dantzig_wolfe.price(*arguments)

    instance = mipsched.generate("loose", 4, seed=2)
    parts = SimpleNamespace(
        build=lambda each: dantzig_wolfe.build(each), blocks=dantzig_wolfe.blocks, price=price
    )
    told = [
        mipsched.decompose(instance, each, kind="dantzig-wolfe").decompositions[0]
        for each in (parts, "dantzig-wolfe")
    ]
    assert told[0].finished and told[0].bound == pytest.approx(told[1].bound)


@pytest.mark.slow
def test_the_command_prints_json_and_writes_a_page_in_which_names_stay_text(cli, tmp_path):
    written(packing(), tmp_path / "a&b.lp")
    found = json.loads(cli("decompose", "a&b.lp", "--solve", "--json", "--out", "page.html").stdout)
    assert (found["status"], found["objective"], found["bound"], found["lp"]) == (
        "optimal",
        5,
        5,
        pytest.approx(3.9),
    )
    assert {"kind", "linking", "blocks", "distinct_blocks", "bound", "finished", "runtime"} <= found[
        "decompositions"
    ][0].keys()
    page = (tmp_path / "page.html").read_text()
    assert "a&amp;b.lp" in page and "a&b" not in page and page.count("<img") == 3
    assert "--method" in cli("decompose", "a&b.lp", "--method", "aaa", status=2).stderr


@pytest.mark.slow
def test_general_integers_in_identical_blocks_are_proved_by_their_totals(unaided):
    marks = hold_to_the_optimum(5009, "dantzig-wolfe")
    assert {"optimal", "branched on identical blocks"} <= set(
        marks
    ) and "proved by HiGHS undecomposed" not in marks


def test_an_endless_tree_is_ended_by_highs_and_the_result_says_so(monkeypatch):
    def endless(self, incumbent, budget, on_bound):
        while not budget.expired:
            on_bound(-math.inf, 1)

    monkeypatch.setattr("mipsched.decomposition.dantzig_wolfe.DantzigWolfe.close_gap", endless)
    monkeypatch.setattr("mipsched.lab.decompose.subjects._SECONDS_BEFORE_HIGHS", 0.1)
    assert {"optimal", "proved by HiGHS undecomposed"} <= set(hold_to_the_optimum(5020, "dantzig-wolfe"))
