"""From bytes to lines or rows of cells."""
