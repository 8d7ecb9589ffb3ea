"""Learns which branches raise the bound: the pseudo-costs of Bénichou and others, with the product rule."""

import numpy as np

_LEAST_GAIN = 0.01
"""As a share of the gap. In a product, one side that gains nothing would hide what the other gains."""
_OPTIMISM = 2.0
"""A branch that was never tried is taken to be so much better than others of its feature, so that it is."""


class PseudoCosts:
    """What each side of a branch has gained for each unit of spread, by feature and job."""

    def __init__(self, first_guesses: np.ndarray, jobs: int) -> None:
        """`first_guesses` are by feature, and count as much as one branch."""
        self._gains, self._tries = np.zeros((2, 2, len(first_guesses), jobs))
        self._first_guesses = first_guesses

    def record(self, above: bool, feature: int, job: int, gain: float) -> None:
        """Note a child's gain over its parent, for each unit of the spread that was parted."""
        self._gains[int(above), feature, job] += gain
        self._tries[int(above), feature, job] += 1

    def scores(self, spread: np.ndarray, gap: float) -> np.ndarray:
        """Return how promising it is to part each `spread`, by feature and job."""
        usual = (self._gains.sum(axis=(0, 2)) + self._first_guesses) / (self._tries.sum(axis=(0, 2)) + 1)
        rates = np.where(self._tries, self._gains / np.maximum(self._tries, 1), _OPTIMISM * usual[:, None])
        return np.clip(rates * spread, _LEAST_GAIN * gap * spread / (spread + 1), gap).prod(axis=0)
