"""Marks the runs whose claims a checked schedule or a known value refutes."""

import numpy as np
import pandas as pd

TOLERANCE = 1e-7  # costs have at most six decimals


def with_validity(runs: pd.DataFrame) -> pd.DataFrame:
    """Add `invalid` and `best_proven`. An invalid run loses its proof and gap, but not what it `claimed`."""
    # An LP's value is the solver's own, and may be a hair too high.
    claims = np.fmax(np.fmax(runs.bound, runs.root_bound), runs.lp_bound - 1e-7 * abs(runs.lp_bound) - 1e-4)
    denies = (runs.status == "infeasible") & runs.best.notna()
    invalid = runs.contradiction | (claims > runs.best + TOLERANCE) | denies
    sound = ~invalid.groupby(runs.method).transform("any").astype(bool)
    proves = (sound & (runs.bound >= runs.best - TOLERANCE)) | (runs.known_proven & (runs.known == runs.best))
    proves |= runs.reference_proven & (runs.reference == runs.best)
    return runs.assign(
        claimed=runs.status,
        status=runs.status.mask(invalid, np.where(runs.objective.notna(), "feasible", "unknown")),
        gap=runs.gap.mask(invalid),
        invalid=invalid.astype(bool),
        best_proven=proves.groupby(runs.instance).transform("any").astype(bool),
    )


def invalid_methods(runs: pd.DataFrame) -> set[str]:
    """Return the methods and bounds with an invalid run. One false bound puts all their others in doubt."""
    return set(runs.method[runs.invalid])


def ranked(runs: pd.DataFrame) -> pd.DataFrame:
    """Return the runs that may be compared: those of methods and bounds that were never refuted."""
    return runs[~runs.method.isin(invalid_methods(runs))]
