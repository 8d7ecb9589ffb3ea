"""What a decomposition has done, and where its time went."""

import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass


@dataclass
class Effort:
    """An iteration solves each subproblem once. The fields are those of a result's `stats`."""

    iterations: int = 0
    columns: int = 0
    cuts: int = 0
    master_time: float = 0.0
    subproblem_time: float = 0.0

    @contextmanager
    def in_master(self) -> Iterator[None]:
        """Count a block's time, less that of any subproblems which a solver's callback runs within it."""
        before = self.subproblem_time
        with self._timing("master_time"):
            yield
        self.master_time -= self.subproblem_time - before

    def in_subproblems(self) -> AbstractContextManager[None]:
        """Count a block's time."""
        return self._timing("subproblem_time")

    @contextmanager
    def _timing(self, field: str) -> Iterator[None]:
        began = time.perf_counter()
        try:
            yield
        finally:
            setattr(self, field, getattr(self, field) + time.perf_counter() - began)
