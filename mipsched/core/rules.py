"""An instance says which optional rules it uses and a method which it keeps. Anything else is refused."""

from collections.abc import Set

from .errors import Refusal

Rules = Set[str]
"""Each rule is named by a plural that users know, such as "deadlines"."""


def rules_of(instance: object) -> Rules:
    """Return the optional rules that an instance uses. Its problem may have none."""
    return getattr(instance, "rules", frozenset())


def require_kept(name: str, kept: Rules, instance: object, way_out: str = "Use auto") -> None:
    """Refuse an instance with a rule that is not `kept`. A bound keeps those under which it stays valid."""
    if unkept := sorted(rules_of(instance) - kept):
        listed = " or ".join(filter(None, (", ".join(unkept[:-1]), unkept[-1])))
        raise Refusal(f"{name} has no {listed}, which this instance uses. {way_out}")
