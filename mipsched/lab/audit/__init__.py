"""Searches for an instance on which a formulation is wrong, shrinks it, and names what is at fault."""
