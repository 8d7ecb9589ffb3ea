"""Planners' tables: orders and changeovers in, plans out. See docs/planners.md."""
