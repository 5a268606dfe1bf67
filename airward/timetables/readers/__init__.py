"""From files to flights."""
