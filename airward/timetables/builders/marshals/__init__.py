"""Marshal games from a timetable."""
