"""Column generation: a restricted master over deployments, and pricing for the next one."""
