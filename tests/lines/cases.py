"""Seeded awkward plants with their optima, worked out once for all tests."""

from functools import cache

import numpy as np
import pytest

from mipsched.core.budget import Budget
from mipsched.core.errors import InputError
from mipsched.files.json_files import instance_from_json

from . import reference


def seeds(quick, slow):
    """The first seeds always run, and the rest in the slow suite."""
    return [*range(quick), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(quick, slow))]


def plant_of(document):
    return instance_from_json(document)


def _drawn(seed, **settings):
    """Skip the few documents that are refused: a job that may not pause and fits no shift."""
    for attempt in range(100):
        document = reference.awkward(seed + 10**6 * attempt, **settings)
        try:
            return plant_of(document), reference.optimum(document)
        except InputError as refusal:
            assert "fits no shift" in str(refusal)
    raise AssertionError


@cache
def case(seed, **settings):
    """Return a plant and its optimum, which is None if it has no schedule."""
    return _drawn(seed, **settings)


@cache
def feasible_case(seed):
    """Return a plant of five or six jobs, often with twins, its optimum and a best schedule."""
    from mipsched.lines.bounds.closing.enumeration import Enumeration
    from mipsched.lines.timing import timed

    for attempt in range(100):
        plant, optimum = _drawn(seed + 1000 * attempt, jobs=5 + seed % 2, hard=0.08, twins=seed % 3 == 0)
        if optimum:
            sequences = Enumeration(plant, np.zeros(plant.size), []).best_below(optimum + 1, 50_000, Budget())
            return plant, optimum, timed(plant, sequences)
    raise AssertionError


def assert_solved(result, optimum):
    expected = ("infeasible", None, None) if optimum is None else ("optimal", optimum, optimum)
    assert (result.status, result.objective, result.bound) == expected
