"""Sets a model's decompositions side by side. docs/decomposition.md describes each figure."""

from .analysis import decompose, decompose_within
from .decomposed import Decomposed
from .facts import Decomposition

__all__ = ["Decomposed", "Decomposition", "decompose", "decompose_within"]
