"""Bounds for plants whose lines depend on each other."""
