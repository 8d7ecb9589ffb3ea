"""One machine with earliness, tardiness and setups. These names serve those who write formulations."""

from .instance import START, Job, SingleMachine
from .timing import best_timing, order_of, timed

__all__ = ["START", "Job", "SingleMachine", "best_timing", "order_of", "timed"]
