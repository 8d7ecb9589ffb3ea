"""The public formats for shops."""

from ..source import Format

FORMATS: tuple[Format, ...] = ()
