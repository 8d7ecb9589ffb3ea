"""A researcher's variant of a problem: further rules or another objective. See docs/variants.md."""

from .variant import Variant, variant_from, vary

__all__ = ["Variant", "variant_from", "vary"]
