"""Closing the gap that `job_paths` leaves: by listing sets, by branching, and along all lines at once."""
