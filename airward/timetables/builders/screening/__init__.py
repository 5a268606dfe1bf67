"""Screening games from a timetable."""
