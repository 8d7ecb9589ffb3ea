"""Runs any Pyomo model: hand-over, warm start, trace, root bound and cut loop."""
