import itertools
import math
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from mipsched import InputError, tsp
from mipsched.core.budget import Budget

ENTRIES = [
    st.integers(0, 2),
    st.integers(-50, 50),
    st.integers(0, 30) | st.just(math.inf),
    st.integers(0, 9) | st.integers(2**55, 2**55 + 9),
    st.integers(0, 10**13),
    st.integers(-40, 40).map(lambda quarters: quarters / 4),
]


@st.composite
def matrices(draw):
    n, entry = draw(st.integers(1, 6)), draw(st.sampled_from(ENTRIES))
    matrix = [[draw(entry) for _ in range(n)] for _ in range(n)]
    if draw(st.booleans()):
        matrix = [[matrix[min(i, j)][max(i, j)] for j in range(n)] for i in range(n)]
    return matrix


def arcs(tour):
    return [(i, j) for i, j in zip(tour, [*tour[1:], tour[0]], strict=True) if i != j]


def length(matrix, tour):
    return sum(matrix[i][j] for i, j in arcs(tour))


def tours(n):
    return [[0, *rest] for rest in itertools.permutations(range(1, n))]


def subsets(n):
    return [list(s) for size in range(1, n) for s in itertools.combinations(range(n), size)]


def clustered(n, seed):
    random = np.random.default_rng(seed)
    points = random.integers(0, 100, (n, 2))
    return (np.linalg.norm(points[:, None] - points, axis=2) + random.integers(0, 6, (n, n))).astype(int)


@settings(max_examples=200)
@given(matrices())
def test_solve_matches_enumeration(matrix):
    best = min(length(matrix, tour) for tour in tours(len(matrix)))
    found = tsp.solve(matrix)
    assert found.assignment <= found.lp <= found.bound == best
    if best == math.inf:
        assert found.tour is None and tsp.find_tour(matrix) is None
    else:
        assert found.optimal and length(matrix, found.tour) == best


@settings(max_examples=200)
@given(matrices())
def test_assignment_is_exact_and_fixing_spares_every_short_tour(matrix):
    n, found = len(matrix), tsp.assignment_bound(matrix)
    options = [p for p in itertools.permutations(range(n)) if all(p[i] != i for i in range(n))]
    assert found.value == min((sum(matrix[i][p[i]] for i in range(n)) for p in options), default=0)
    for tour in tours(n):
        if (total := length(matrix, tour)) < math.inf:
            usable = found.usable_arcs(total)
            assert all(usable[arc] for arc in arcs(tour))
    if found.successors:
        assert not found.usable_arcs(found.value - 1).any()


@pytest.mark.parametrize("seed", range(25))
def test_the_mip_agrees_with_dynamic_programming_without_a_good_tour(seed, monkeypatch):
    matrix, n = clustered(11, seed), 11
    paths = {(1 << j, j): matrix[0, j] for j in range(1, n)}
    for visited in range(2, 1 << n, 2):
        for j in range(1, n):
            if visited >> j & 1 and (rest := visited ^ (1 << j)):
                paths[visited, j] = min(paths[rest, i] + matrix[i, j] for i in range(1, n) if rest >> i & 1)
    monkeypatch.setattr("mipsched.tsp.exact.tour_from", lambda *_: list(range(n)))
    found = tsp.solve(matrix)
    assert found.bound == found.length == min(paths[(1 << n) - 2, j] + matrix[j, 0] for j in range(1, n))


@pytest.mark.parametrize("seed", range(10))
def test_the_lp_equals_the_one_with_every_row(seed):
    matrix, n = clustered(10, seed), 10
    inside = np.array([np.isin(range(n), nodes) for nodes in subsets(n)])
    full = linprog(
        matrix.ravel(),
        (inside[:, :, None] & inside[:, None, :]).reshape(len(inside), -1),
        inside.sum(axis=1) - 1,
        np.vstack([np.kron(np.eye(n), np.ones(n)), np.kron(np.ones(n), np.eye(n))]),
        np.ones(2 * n),
    )
    found = tsp.subtour_lp(matrix)
    assert found.complete and found.value == pytest.approx(full.fun)


@pytest.mark.parametrize("balanced", [True, False])
def test_separation_is_exact(balanced):
    random, outcomes = np.random.default_rng(1), set()
    for _ in range(150):
        mixed = sum(share * np.eye(6)[random.permutation(6)] for share in (0.5, 0.25, 0.25))
        x = mixed if balanced else random.integers(0, 4, (6, 6)) / 4
        expected = [s for s in subsets(6) if x[s].sum() - x[np.ix_(s, s)].sum() < 1]
        found = tsp.violated_subtours(x)
        assert bool(found) == bool(expected) and all(nodes in expected for nodes in found)
        outcomes.add(bool(found))
    assert outcomes == {True, False}


def test_local_search_improves_on_patching_and_repeats():
    matrix = clustered(60, 0)
    found = tsp.find_tour(matrix, seed=3)
    assert found == tsp.find_tour(matrix, seed=3) and found.length == length(matrix, found.nodes)
    assert found.length < tsp.find_tour(matrix, budget=Budget(0)).length


def test_a_stopped_run_keeps_its_bounds():
    matrix, budget = clustered(30, 1), Budget()
    best = tsp.solve(matrix).length
    early = tsp.solve(matrix, budget=budget, progress=lambda now: now.lp > now.assignment and budget.stop())
    for found in (early, tsp.solve(matrix, budget=Budget(0))):
        assert found.assignment <= found.lp <= found.bound <= best <= found.length
    assert not tsp.subtour_lp(matrix, budget=Budget(0)).complete


@pytest.mark.parametrize(
    ("matrix", "cause"),
    [
        ([[0, 1]], "square"),
        ([[0, 1], [1]], "square"),
        ([], "square"),
        ([[0, "a"], [1, 0]], "real numbers"),
        ([[0, math.nan], [1, 0]], r"matrix\[0\]\[1\]: nan"),
        ([[0, 1 / 3], [1, 0]], "decimals"),
        ([[0, 1], [10**30, 0]], r"matrix\[1\]\[0\].*too large"),
    ],
)
def test_bad_matrices_are_refused_by_name(matrix, cause):
    with pytest.raises(InputError, match=cause):
        tsp.solve(matrix)


def test_the_assignment_bound_imports_no_solver():
    code = (
        "import sys; from mipsched import tsp; tsp.assignment_bound([[0, 1], [1, 0]]);"
        "assert not {'numba', 'highspy'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
