"""Simulated annealing: its rounds, and the moves on lines that can each be timed alone."""
