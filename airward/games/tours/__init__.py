"""The marshal game whose tours are given by rules, since they are too many to list."""
