"""Why a formulation's bound is what it is. docs/explain.md describes each figure."""

from .analysis import explain, explain_within
from .explanation import Explanation

__all__ = ["Explanation", "explain", "explain_within"]
