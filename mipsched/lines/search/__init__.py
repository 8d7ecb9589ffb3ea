"""Simulated annealing for lines that can each be timed alone."""
