"""From rows of cells to legs."""
