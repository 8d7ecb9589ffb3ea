"""Looms that share their setup crews (Mercier-Aubin, Gaudreault and Quimper)."""

from .instance import Loom, Mill, Task

__all__ = ["Loom", "Mill", "Task"]
