"""From legs, in any format, to one timetable."""
