"""The public formats that are read as plants."""

from . import just_in_time, parallel_tardiness, pigments

FORMATS = (parallel_tardiness.FORMAT, pigments.FORMAT, just_in_time.FORMAT)
