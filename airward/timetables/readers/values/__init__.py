"""From one cell's text to a number, date or time."""
