"""The optional rules of a plant. `Plant.rules` has those that it uses, and a method lists those it keeps."""

from enum import StrEnum


class Rule(StrEnum):
    """Releases, setups, several lines and their availability are no options: every method keeps them."""

    CALENDARS = "calendars"
    DEADLINES = "deadlines"
    FIXED_STARTS = "fixed starts"
    FORBIDDEN_CHANGEOVERS = "forbidden changeovers"
    UNBROKEN_JOBS = "jobs that may not pause"
    LINKS = "links between jobs"
    GREATEST_LAGS = "greatest lags"
    CREWS = "crews"
    TOOLS = "tools"
    CLEANING = "cleaning"
    UNBROKEN_SETUPS = "setups that may not pause"
    UNLIMITED_LINES = "unlimited lines"


CLASSIC_RULES = frozenset(
    {Rule.CALENDARS, Rule.DEADLINES, Rule.FIXED_STARTS, Rule.FORBIDDEN_CHANGEOVERS, Rule.UNBROKEN_JOBS}
)
"""Under these, a line's sequence alone settles its best times. A formulation with no `KEEPS` keeps them."""

ALL_RULES = frozenset(Rule)
