"""Shops with setups, alternative machines and time lags. These names serve those who write formulations."""

from .instance import EDGE, Job, Machine, Operation, Precedence, Shop
from .structure import broken_triangle, heads, tails

__all__ = ["EDGE", "Job", "Machine", "Operation", "Precedence", "Shop", "broken_triangle", "heads", "tails"]
