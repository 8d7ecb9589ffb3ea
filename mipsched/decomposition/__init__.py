"""Decompositions of linear models. They know no scheduling problem."""
