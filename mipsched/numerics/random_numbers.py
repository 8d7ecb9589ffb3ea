"""Random numbers for kernels, by the SplitMix64 generator, so that each thread has a seeded stream."""

import numpy as np

from .compiled import inlined, int64, leaf

_DICE_BITS, _FINE_BITS = 30, 7


def random_state(seed: int, stream: int = 0) -> np.ndarray:
    """Return the state for `below` and `uniform`. Each thread takes its own stream."""
    return np.random.SeedSequence([seed, stream]).generate_state(1, np.uint64)


@leaf
def _splitmix(state: np.ndarray) -> np.uint64:
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = state[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@leaf
def below(state: np.ndarray, limit: int) -> int:
    """Draw an integer from 0 to `limit - 1`, for a limit under 2**32."""
    return int(np.int64(((_splitmix(state) >> np.uint64(32)) * np.uint64(limit)) >> np.uint64(32)))


@inlined
def throw(state: np.ndarray) -> int:
    """Draw one word that serves several draws by `roll`, which may take its first 23 bits."""
    return below(state, int64(1 << _DICE_BITS))


@inlined
def roll(dice: int, bits: tuple[int, int]) -> float:
    """Return a draw from [0, 1), by the first of its bits and their number.

    The word's last bits refine every draw, so that a chance need not be a multiple of a half or an eighth.
    """
    first, count = bits
    fine = dice >> _DICE_BITS - _FINE_BITS
    return ((dice >> first & (1 << count) - 1) << _FINE_BITS | fine) / (1 << count + _FINE_BITS)


@leaf
def uniform(state: np.ndarray) -> float:
    """Draw from the interval (0, 1]."""
    return float(np.int64(_splitmix(state) >> np.uint64(11)) + 1) * 2.0**-53
