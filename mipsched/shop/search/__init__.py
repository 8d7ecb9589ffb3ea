"""Compiled searches that build and improve shop schedules."""
