"""A seeded part of the sweep, and the oracle that it rests on."""

from unittest import mock

import numpy as np
import pytest

from mipsched.lines import grid
from tests.lines import reference

from . import oracle
from .sweep import sweep


@pytest.mark.parametrize("seed", range(12))
def test_the_oracle_agrees_with_brute_force(seed):
    document = reference.awkward(seed)
    assert oracle.optimum(document) == reference.optimum(document)


@pytest.mark.kernels
def test_no_bound_passes_the_optimum():
    _, ways, faults = sweep(range(30), public_ways=False)
    assert not faults and sum(proofs for _, proofs in ways.values()) > 10


@pytest.mark.slow
def test_the_sweep_reaches_every_bound_grid_rule_and_way_of_closing():
    counts, _, faults = sweep(range(30, 260), public_ways=False)
    assert not faults and [name for name, count in counts.items() if not count] == []


@pytest.mark.slow
def test_the_sweep_finds_a_grid_that_leaves_out_a_lone_jobs_end():
    def by_durations_if_lone(plant, line):
        lengths = plant.length[line][plant.length[line] > 0]
        return int(np.gcd.reduce(lengths)) if len(lengths) == 1 else grid.time_unit(plant, line)

    with mock.patch("mipsched.lines.bounds.job_paths.line.time_unit", by_durations_if_lone):
        assert any(sweep([seed], public_ways=False)[2] for seed in range(200))
