"""What an instance may bring along, to act around any method and to speak in its owner's words."""

from typing import Any

from .core.errors import ScheduleFault
from .core.problem import Instance
from .core.run import Run


class Steward:
    """Does nothing. An instance that needs more has a subclass of it as its attribute `steward`."""

    def prepare(self, run: Run[Any]) -> None:
        """Offer a first schedule. It is not called where the user gives a warm start."""

    def finish(self, run: Run[Any], method: object) -> None:
        """Have the last word on a run that is over."""

    def earlier_form(self) -> Instance | None:
        """Return the instance as an earlier release rounded it. What was stored then must still check."""
        return None

    def worded(self, fault: ScheduleFault) -> ScheduleFault:
        """Return a checker's fault as the instance's owner would say it."""
        return fault


def steward_of(instance: object) -> Steward:
    """Return an instance's steward."""
    return getattr(instance, "steward", None) or Steward()
