"""Tours of several days: priced on a time-space network, and packed by local search."""
