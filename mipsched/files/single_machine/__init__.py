"""The public formats for one machine."""

from . import cicirello, common_due_date, due_windows, rubin_gagne, weighted_tardiness

FORMATS = (
    cicirello.FORMAT,
    rubin_gagne.FORMAT,
    due_windows.FORMAT,
    common_due_date.FORMAT,
    weighted_tardiness.FORMAT,
)
