"""Flights, airports and clocks, as readers make them and builders use them."""
