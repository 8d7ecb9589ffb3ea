"""Grimes and Hebrard's light solver: one Boolean for each pair, bounds propagation and learnt weights."""
