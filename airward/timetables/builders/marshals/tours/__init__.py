"""From some days of a timetable to a tours game. Start at `settings`."""
