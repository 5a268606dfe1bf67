"""What every method works on: the problem as arrays, the incumbent and the clock."""
