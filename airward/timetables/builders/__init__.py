"""From flights to games."""
