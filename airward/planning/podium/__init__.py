"""A screening plan at the podium: a team for each passenger, and the lanes that this needs."""
